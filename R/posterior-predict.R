#' Simulate the groups' outcomes from a fit, and compare them with the data
#'
#' Methods for `rstantools::posterior_predict()` and `bayesplot::pp_check()`. They simulate groups' summaries
#' with their sampling error, and refuse a fit to imputed data.
#'
#' * **Two periods:** each group's observed change, on the scale of the link, with new random effects.
#' * **A panel:** each group's mean, risk or rate in each period, or with `effect = "flexible"` each untreated
#'   one. A group keeps its estimated level, and gets a new drift and effect.
#'
#' @inheritParams coef.hdid_fit
#' @param ndraws A whole number: the data sets to simulate. By default 1,000, or fewer for a plot of each.
#' @param seed A whole number, or `NULL` to follow `set.seed()`.
#' @param type A string: one of bayesplot's `ppc_*()` functions, without `ppc_`.
#' @param ... For `pp_check()`, that function's arguments, such as `stat`, or `group` with a value for each
#'   column of `posterior_predict()`. Otherwise see [hdid-neighbours].
#' @return A matrix of data sets by groups or cells, or from `pp_check()` a ggplot.
#' @seealso `plot(fit, "check")`, which needs no other package.
#' @examplesIf requireNamespace("bayesplot", quietly = TRUE)
#' fit <- hdid_fit(ldl ~ age + ivd, pcmh, "clinic", "year", "score", seed = 1)
#' bayesplot::pp_check(fit)
#' bayesplot::pp_check(fit, type = "stat", stat = "sd", binwidth = 0.1)
#' @name posterior_predict.hdid_fit
#' @method posterior_predict hdid_model
#' @exportS3Method rstantools::posterior_predict hdid_model
posterior_predict.hdid_model <- function(object, ndraws = NULL, seed = NULL, ...) { # nolint: object_name_linter.
  check_foreign_dots(...)
  replicate_outcomes(object, if (is.null(ndraws)) 1000 else ndraws, seed)$replicated
}

#' @rdname posterior_predict.hdid_fit
#' @method pp_check hdid_model
#' @exportS3Method bayesplot::pp_check hdid_model
pp_check.hdid_model <- function(object, type = "dens_overlay", ndraws = NULL, # nolint: object_name_linter.
                                seed = NULL, ...) {
  # The checks of leave-one-out predictions need weights that match the draws, and the rest are not plots.
  types <- grep("^loo|_data$", sub("^ppc_", "", bayesplot::available_ppc()), value = TRUE, invert = TRUE)
  draw <- getExportedValue("bayesplot", paste0("ppc_", check_choice(type, "type", types)))
  outcomes <- replicate_outcomes(object, if (is.null(ndraws)) replicates_to_show(type) else ndraws, seed)
  draw(unname(outcomes$observed), unname(outcomes$replicated), ...)
}

replicates_to_show <- function(type) {
  one_panel_each <- "^(hist|dens|boxplot|freqpoly(_grouped)?|(error_)?scatter|error_hist(_grouped)?|error_binned)$"
  if (grepl(one_panel_each, type)) 8 else if (grepl("overlay", type)) 50 else 1000
}

# The `observed` values, and a matrix with a row of them for each data set that was `replicated`.
replicate_outcomes <- function(object, ndraws, seed) {
  fit <- check_not_imputed(check_fit(object, "object"))
  count <- check_count(ndraws, "ndraws")
  seed <- check_seed(seed)
  found <- engine_of(fit$data)$scoring$replicates(fit, count, seed)
  replace(found, "replicated", list(structure(t(found$replicated), dimnames = list(NULL, names(found$observed)))))
}
