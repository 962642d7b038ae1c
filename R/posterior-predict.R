#' Simulate the groups' outcomes from a fit, and compare them with the data
#'
#' Methods for `rstantools::posterior_predict()` and `bayesplot::pp_check()`. A fit
#' keeps no individuals, so what is simulated is a summary of each group, with its
#' sampling error.
#'
#' * **Two periods:** each group's observed change, in log odds or log rates for a
#'   binomial or Poisson fit. The group's random effects are drawn afresh, so this
#'   checks the regression and the spread of the groups about it.
#' * **A panel:** each group's observed mean, risk or rate in each period that the model
#'   describes. With `effect = "flexible"`, those are the untreated periods. Each group
#'   keeps its estimated level, and its drift and its own effect are drawn afresh.
#'
#' A fit to several imputed data sets is refused.
#'
#' @param object A fit from [hdid_fit()] or [hdid_panel()].
#' @param ndraws A whole number: the data sets to simulate. By default 1,000, or fewer for
#'   a plot that shows each one.
#' @param seed A whole number, or `NULL` to follow `set.seed()`.
#' @param type A string: the name of one of bayesplot's `ppc_*()` functions, without `ppc_`.
#' @param ... For `pp_check()`, arguments of that function, such as `stat`, or `group`
#'   with a value for each column of `posterior_predict()`. Otherwise see [hdid-neighbours].
#' @return `posterior_predict()` gives a matrix with a row for each simulated data set.
#'   Its columns are named by group, or by group and period. `pp_check()` gives a ggplot.
#' @seealso `plot(fit, type = "check")`, which needs no other package.
#' @examplesIf requireNamespace("bayesplot", quietly = TRUE)
#' fit <- hdid_fit(ldl ~ age + ivd, pcmh, "clinic", "year", "score", seed = 1)
#' bayesplot::pp_check(fit)
#' bayesplot::pp_check(fit, type = "stat", stat = "sd", binwidth = 0.1)
#' @method posterior_predict hdid_fit
#' @exportS3Method rstantools::posterior_predict hdid_fit
posterior_predict.hdid_fit <- function(object, ndraws = NULL, seed = NULL, ...) { # nolint: object_name_linter.
  check_foreign_dots(...)
  replicate_outcomes(object, if (is.null(ndraws)) 1000 else ndraws, seed)$replicated
}

#' @rdname posterior_predict.hdid_fit
#' @method posterior_predict hdid_panel
#' @exportS3Method rstantools::posterior_predict hdid_panel
posterior_predict.hdid_panel <- posterior_predict.hdid_fit # nolint: object_name_linter.

#' @rdname posterior_predict.hdid_fit
#' @method pp_check hdid_fit
#' @exportS3Method bayesplot::pp_check hdid_fit
pp_check.hdid_fit <- function(object, type = "dens_overlay", ndraws = NULL, # nolint: object_name_linter.
                              seed = NULL, ...) {
  # The checks of leave-one-out predictions need weights that match the draws, and the rest are not plots.
  types <- grep("^loo|_data$", sub("^ppc_", "", bayesplot::available_ppc()), value = TRUE, invert = TRUE)
  draw <- getExportedValue("bayesplot", paste0("ppc_", check_choice(type, "type", types)))
  outcomes <- replicate_outcomes(object, if (is.null(ndraws)) replicates_to_show(type) else ndraws, seed)
  draw(unname(outcomes$observed), unname(outcomes$replicated), ...)
}

#' @rdname posterior_predict.hdid_fit
#' @method pp_check hdid_panel
#' @exportS3Method bayesplot::pp_check hdid_panel
pp_check.hdid_panel <- pp_check.hdid_fit # nolint: object_name_linter.

replicates_to_show <- function(type) {
  one_panel_each <- "^(hist|dens|boxplot|freqpoly(_grouped)?|(error_)?scatter|error_hist(_grouped)?|error_binned)$"
  if (grepl(one_panel_each, type)) 8 else if (grepl("overlay", type)) 50 else 1000
}

# The `observed` values, and a matrix with a row of them for each data set that was `replicated`.
replicate_outcomes <- function(object, ndraws, seed) {
  fit <- check_not_imputed(check_any_fit(object, "object"))
  count <- check_count(ndraws, "ndraws")
  seed <- check_seed(seed)
  if (is_panel(fit)) {
    cells <- observed_cells(fit$data)
    cells <- cells[fitted_status(fit)$fitted[cells]]
    observed <- stats::setNames(fit$data$cells$mean[cells], names(cells))
    replicated <- replicate_as_treated(fit, count, seed)[cells, , drop = FALSE]
  } else {
    observed <- stats::setNames(observed_values(fit$data, "change"), group_names(fit$data$cells$groups))
    # One replicate alone would lose its dimensions.
    replicated <- with_own_seed(seed, replicate_changes(fit, max(count, 2)))[, seq_len(count), drop = FALSE]
  }
  list(observed = observed, replicated = structure(t(replicated), dimnames = list(NULL, names(observed))))
}

# A matrix of a panel's cells by replicates.
replicate_as_treated <- function(fit, count, seed) {
  posterior <- replace(fit$posterior, "seed", seed)
  noise <- replicate_noise(posterior, treated = FALSE)
  drawn <- replicate_natively("panel_replicates", posterior, noise, count, treated = TRUE)
  drawn <- array(drawn, c(dim(fit$data$treatment), count))[fit$position, , , drop = FALSE]
  matrix(posterior$units$centre + outcome_unit(posterior$data, posterior$units) * drawn, ncol = count)
}
