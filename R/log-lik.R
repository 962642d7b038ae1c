#' The log likelihood of each group
#'
#' A method for `rstantools::log_lik()`. The unit is the group, and its own random
#' effects are integrated out. So each value says how well one posterior draw would
#' predict a new group with the same treatment, covariates and size.
#'
#' | Fit | What is predicted |
#' |---|---|
#' | Two periods, Gaussian | The group's means before and after |
#' | Two periods, binomial or Poisson | Its counts of events before and after |
#' | Panel, Gaussian | The changes in its mean between periods; with `randomised = TRUE`, the means themselves |
#' | Panel, binomial or Poisson | Its count of events in each period |
#'
#' The scatter of individuals about their means is taken as given, and sets the
#' sampling error. With `weights`, the means and counts are the weighted ones.
#'
#' A panel with `effect = "flexible"` has no model for treated periods, so only
#' untreated periods count. A group with nothing to predict has no column. A panel
#' keeps at most 2,000 draws for this purpose. Its values for events are found by
#' simulation, so each has a small random error.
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
#' @method log_lik hdid_fit
#' @exportS3Method rstantools::log_lik hdid_fit
log_lik.hdid_fit <- function(object, ...) { # nolint: object_name_linter.
  check_foreign_dots(...)
  group_log_lik(check_scorable(check_any_fit(object, "object")))
}

#' @rdname log_lik.hdid_fit
#' @method log_lik hdid_panel
#' @exportS3Method rstantools::log_lik hdid_panel
log_lik.hdid_panel <- log_lik.hdid_fit # nolint: object_name_linter.

check_scorable <- function(fit) {
  check_not_imputed(fit)
  if (!is_panel(fit) && !is.null(fit$data$cells$errors)) {
    stop_unsupported(
      "The groups' likelihood needs draws of the coefficients of `casemix`, which a fit of two periods does not keep.",
      "Compare the models without `casemix`, or use `hdid_compare()` to see how the effect differs between them."
    )
  }
  fit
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

scored_groups <- function(fit) {
  if (is_panel(fit)) scored_panel_groups(fit) else seq_along(fit$data$cells$groups)
}

group_log_lik <- function(fit, cores = 1) {
  groups <- scored_groups(fit)
  values <- if (is_panel(fit)) {
    panel_log_lik(fit, cores)
  } else {
    score <- group_scorer(fit)
    population <- group_population(fit)
    do.call(cbind, lapply(groups, function(group) score(group, population(group))))
  }
  structure(values, dimnames = list(NULL, group_names(fit$data$cells$groups[groups])))
}

group_scorer <- function(fit) {
  if (family_of(fit$data)$has_variance) gaussian_scorer(fit$data, fit$prior) else events_scorer(fit$data)
}

# A function of a row of `groups`, which gives the draws of the `mean` and `tau` of its true `baseline` and `change`.
group_population <- function(fit, groups = fit$data) {
  models <- c(baseline = "baseline", change = "change")
  coefficients <- lapply(models, function(model) pooled_draws(fit, coefficients_of(fit, model)))
  designs <- lapply(coefficients, function(draws) design_for(groups, colnames(draws)))
  taus <- lapply(models, tau_draws, fit = fit, treatment = groups$treatment)
  function(row) {
    list(
      mean = Map(function(draws, design) drop(draws %*% design[row, ]), coefficients, designs),
      tau = lapply(taus, function(tau) tau(row))
    )
  }
}
