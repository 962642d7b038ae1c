#' The log likelihood of each group
#'
#' A method for `rstantools::log_lik()`. The unit is the group, or any `cluster`, with its random effects
#' integrated out. So each value says how well one draw predicts a new group with the same treatment, covariates
#' and size.
#'
#' @details
#' What is predicted is the group's mean or count of events in each period, after any `weights`. The scatter of
#' individuals is taken as given. With `effect = "flexible"` only untreated periods count, and a group without
#' any has no column. A panel uses at most 2,000 draws, and its values for events or clusters have a small
#' simulation error.
#'
#' The likelihood cannot choose between the values of `assignment` in [hdid_fit()]. Fits to imputed data, and
#' fits of two periods with `casemix`, are refused.
#'
#' @inheritParams coef.hdid_fit
#' @return A matrix of draws by groups. Use [loo()][loo.hdid_fit] on the fit and not on this matrix, which is
#'   wrong for the methods that select in stages.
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
