#' Probability that each covariate is in each model
#'
#' Gives the posterior probability that each term is included in the change model, the baseline
#' model and the exposure model (the regression of the treatment on the covariates). The columns of
#' one term, such as a factor's levels, are included or excluded together. A term that the method
#' always includes shows 1, and one that it leaves out shows 0.
#'
#' A low probability means that the data give little evidence that the term matters. The term could
#' still be a weak confounder: see `method = "double"` in [hdid_fit()].
#'
#' @param x A fit from [hdid_fit()] or [hdid_panel()], a comparison from
#'   [hdid_compare()] or a study from [hdid_study()].
#' @param ... Must be empty.
#' @return A data frame with a row for each term and the columns `term`, `change`,
#'   `baseline` and `exposure`. A panel has no baseline model, so its `baseline` is
#'   `NA`. `exposure` is `NA` where the method fits no exposure model; with several
#'   treatments it is the probability of being in
#'   any of their exposure models. A comparison or a study also has a column
#'   `method`, and a study's probabilities are means over its replications.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ age + female + ivd, pcmh, "clinic", "year", "score",
#'   method = "double", seed = 1
#' )
#' hdid_inclusion(fit)
#' @order 1
#' @export
hdid_inclusion <- function(x, ...) {
  UseMethod("hdid_inclusion")
}

#' @export
hdid_inclusion.default <- function(x, ...) {
  stop_argument("x", "made by `hdid_fit()`, `hdid_panel()`, `hdid_compare()` or `hdid_study()`", x)
}

#' @rdname hdid_inclusion
#' @export
hdid_inclusion.hdid_model <- function(x, ...) {
  check_no_dots(...)
  x <- check_fit(x, "x")
  x$inclusion
}

# The columns of an inclusion table that hold probabilities.
fitted_models <- function(inclusion) {
  c("change", Filter(function(model) !all(is.na(inclusion[[model]])), c("baseline", "exposure")))
}
