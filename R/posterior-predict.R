#' @rdname loo.hdid_fit
#' @param ndraws A whole number: the data sets to simulate.
#' @method posterior_predict hdid_model
#' @exportS3Method rstantools::posterior_predict hdid_model
posterior_predict.hdid_model <- function(object, ndraws = NULL, seed = NULL, ...) { # nolint: object_name_linter.
  check_foreign_dots(...)
  replicate_outcomes(object, if (is.null(ndraws)) 1000 else ndraws, seed)$replicated
}

#' @rdname loo.hdid_fit
#' @param type A string: one of bayesplot's `ppc_*()` functions, without `ppc_`.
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
