#' Coefficients of a fit, their intervals and their covariance
#'
#' The coefficients of the change model, in the order and with the names that
#' [lm()] would give: the intercept, the treatments (whose coefficients are the
#' effects), then the covariates' columns. They are in the units of the data, or
#' in log odds for a binomial fit, and in log rates for a Poisson one.
#'
#' A panel has no intercept and no baseline model. Its treatment's entry is the overall effect, as in
#' the first row of [tidy()][tidy.hdid_fit].
#'
#' With `modifiers`, the treatment's coefficient is still the average effect, and not the
#' effect at the reference level as in `lm()`. The modifiers are centred before they are
#' multiplied by the treatment, so a product has a name such as `treated:centred(rural)`.
#' For the effect at each level, use [hdid_effects()].
#'
#' Where the method selects covariates, the results average over the models: a
#' covariate that is seldom included has a coefficient near zero. A covariate that the
#' method leaves out altogether has no coefficient.
#'
#' @param object A fit from [hdid_fit()] or [hdid_panel()].
#' @param component `"change"` or `"baseline"`: the model to read.
#' @param parm A character or integer vector: the coefficients wanted. All of
#'   them by default.
#' @param level A number between 0 and 1: the probability of the intervals.
#' @param ... Arguments that other packages pass: see [hdid-neighbours].
#' @return `coef()` gives a named vector of posterior means, `confint()` a matrix
#'   of equal-tailed credible limits with a row for each coefficient, and
#'   `vcov()` the posterior covariance matrix.
#' @seealso [tidy.hdid_fit()] for all of these in a data frame.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ age + ivd, pcmh, "clinic", "year", "score", seed = 1)
#' coef(fit)
#' confint(fit, "score", level = 0.9)
#' sqrt(diag(vcov(fit)))
#' coef(fit, component = "baseline")
#' @importFrom stats coef confint vcov
#' @name coef.hdid_fit
#' @export
coef.hdid_model <- function(object, component = "change", ...) {
  check_foreign_dots(...)
  object <- check_fit(object, "object")
  colMeans(pooled_draws(object, coefficients_of(object, check_model_component(component, object))))
}

#' @rdname coef.hdid_fit
#' @export
confint.hdid_model <- function(object, parm = NULL, level = 0.95, component = "change", ...) {
  check_foreign_dots(...)
  object <- check_fit(object, "object")
  level <- check_level(level)
  index <- coefficients_of(object, check_model_component(component, object))
  if (!is.null(parm)) {
    index <- index[pick_names(parm, object$parameters$term[index], "parm")]
  }
  table <- estimate_table(object, index, level)
  percent <- format(100 * tail_probabilities(level), trim = TRUE, scientific = FALSE, digits = 3)
  matrix(c(table$conf.low, table$conf.high), ncol = 2, dimnames = list(table$term, paste(percent, "%")))
}

#' @rdname coef.hdid_fit
#' @export
vcov.hdid_model <- function(object, component = "change", ...) {
  check_foreign_dots(...)
  object <- check_fit(object, "object")
  stats::cov(pooled_draws(object, coefficients_of(object, check_model_component(component, object))))
}
