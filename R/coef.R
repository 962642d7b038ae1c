#' Coefficients of a fit, their intervals and their covariance
#'
#' Gives the intercept, the treatments' effects and the covariates' coefficients, named as by [lm()], on the
#' scale of the link. They average over the selected models, so a covariate that is seldom included is near zero.
#' One that the method always leaves out is absent.
#'
#' A panel has no intercept or baseline model. Its treatment's entry is the overall effect, which for events is a
#' difference in risk or rate.
#'
#' With `modifiers`, the treatment's coefficient is still the average effect, because they are centred in
#' products such as `treated:centred(rural)`. [hdid_effects()] gives each level's effect.
#'
#' @param object A fit from [hdid_fit()] or [hdid_panel()].
#' @param component `"change"` or `"baseline"`: the model to read.
#' @param parm A character or integer vector of coefficients. By default, all.
#' @param level A number between 0 and 1: the probability of the intervals.
#' @param ... Arguments that other packages pass: see [hdid-neighbours].
#' @return A named vector of posterior means, a matrix of equal-tailed credible limits, or the posterior
#'   covariance matrix.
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
