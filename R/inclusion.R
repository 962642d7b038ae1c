#' Probability that each covariate is in each model
#'
#' Gives each term's posterior probability of being in the change, baseline and exposure models. The last is the
#' regression of the treatment on the covariates. A term's columns, such as a factor's levels, are selected
#' together. A term with a low probability could still be a weak confounder: see `method = "double"` in
#' [hdid_fit()].
#'
#' @param x A fit, a comparison from [hdid_compare()] or a study from [hdid_study()].
#' @param ... Must be empty.
#' @return A data frame of `term`, `change`, `baseline` and `exposure`, with `NA` for a model that was not
#'   fitted. With several treatments, `exposure` is for any of their models. A comparison or study adds `method`.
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
