#' Probability that each covariate is in each model
#'
#' A term's columns are selected together. One with a low probability could still be a weak confounder: see
#' `vignette("methods")`.
#'
#' @param x A fit, a comparison or a study.
#' @param ... Must be empty.
#' @return A data frame of each `term`'s probability in the `change`, `baseline` and `exposure` models, with `NA`
#'   for one that was not fitted.
#' @examples
#' # Simulated clinics
#' hdid_inclusion(hdid_fit(ldl ~ age + ivd, pcmh, "clinic", "year", "score", seed = 1))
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
#' @usage NULL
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
