#' Coefficients and other parts of a fit
#'
#' The coefficients are named as by [lm()], and are on the scale of the link. They average over the selected models,
#' so a covariate that is seldom included is near zero. With `modifiers`, the treatment's is still the average
#' effect. A panel has no intercept, and its treatment's entry is the overall effect, which for events is a
#' difference in risk or rate.
#'
#' @param object,x A fit.
#' @param component `"change"` or `"baseline"`: the model to read.
#' @param parm A character or integer vector of coefficients.
#' @param level A number: the probability of the intervals.
#' @param ... See [hdid-neighbours].
#' @return Posterior means, equal-tailed credible limits, or the posterior covariance. `nobs()` counts the
#'   measurements used. `df.residual()`, which only mice needs, is the number of groups less the change model's
#'   expected number of coefficients. `formula()` lists every candidate term.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ ivd, pcmh, "clinic", "year", "score", seed = 1)
#' confint(fit, "score", level = 0.9)
#' @importFrom stats coef confint vcov
#' @name coef.hdid_fit
#' @aliases nobs.hdid_fit df.residual.hdid_fit formula.hdid_fit
#' @order 1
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
