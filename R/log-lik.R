#' The log likelihood of each group
#'
#' A method for `rstantools::log_lik()`. The unit is the group, and its own random
#' effects are integrated out. So each value says how well one posterior draw would
#' predict a new group with the same treatment, covariates and size.
#'
#' | Fit | What is predicted |
#' |---|---|
#' | Two periods, Gaussian | The group's means before and after |
#' | Two periods, other families | Its counts of events before and after |
#' | Panel, Gaussian | Its mean in each period |
#' | Panel, other families | Its count of events in each period |
#'
#' The scatter of individuals about their means is taken as given, and sets the
#' sampling error. With `weights`, the means and counts are the weighted ones.
#'
#' With `cluster`, the unit is the cluster, whose drift is integrated out by simulation.
#'
#' A panel with `effect = "flexible"` has no model for treated periods, so only
#' untreated periods count. A group with nothing to predict has no column. A panel
#' keeps at most 2,000 draws for this purpose. Its values for events are found by
#' simulation, so each has a small random error.
#'
#' The likelihood cannot choose between the two values of `assignment` in [hdid_fit()].
#'
#' Two kinds of fit are refused: one to several imputed data sets, and one of two
#' periods with `casemix`.
#'
#' @param object A fit from [hdid_fit()] or [hdid_panel()].
#' @param ... Arguments that other packages pass: see [hdid-neighbours].
#' @return A matrix of draws by groups, with the groups as column names.
#' @seealso [loo.hdid_fit()] for cross-validation. Do not pass this matrix to the loo
#'   package yourself, because that is wrong for the methods that select in stages.
#' @examplesIf requireNamespace("rstantools", quietly = TRUE)
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ age + ivd, pcmh, "clinic", "year", "score", seed = 1)
#'
#' # The clinics that the model finds most surprising
#' head(sort(colMeans(rstantools::log_lik(fit))))
#' @name log_lik.hdid_fit
#' @method log_lik hdid_model
#' @exportS3Method rstantools::log_lik hdid_model
log_lik.hdid_model <- function(object, ...) { # nolint: object_name_linter.
  check_foreign_dots(...)
  group_log_lik(check_not_imputed(check_fit(object, "object")))
}

check_not_imputed <- function(fit) {
  if (!is.null(fit$data$imputations)) {
    stop_unsupported(
      "This fit pools several imputed data sets, so there is no one set of outcomes to predict.",
      "Fit each completed data set by itself, and check or compare those fits."
    )
  }
  fit
}

group_log_lik <- function(fit, cores = 1) {
  scoring <- engine_of(fit$data)$scoring
  structure(scoring$log_lik(fit, cores), dimnames = list(NULL, scored_names(fit$data, scoring$groups(fit))))
}

# Those of these groups, or of their clusters.
scored_names <- function(data, groups) {
  group_names((if (is.null(cluster_labels(data))) data$cells$groups else cluster_labels(data))[groups])
}

# What makes a log probability of each cell's trials_kernel().
events_constant <- function(data, cells, trials) {
  entropy <- function(share) ifelse(share > 0, share * log(share), 0)
  family_of(data)$likelihood$saturated(cells) - trials$n * (entropy(trials$mean) + entropy(1 - trials$mean))
}
