#' Fitted values and residuals
#'
#' A residual is what was observed, less the fitted value that [predict()][predict.hdid_fit] describes. With two
#' periods, each group has one for its change, on the scale of the link whatever the `type`.
#'
#' A panel has one for each group and period, on the outcome's scale. It includes the group's drift, so expect
#' runs of one sign. A flexible effect absorbs whatever happened in a treated cell, so judge the model by the
#' untreated ones.
#'
#' @inheritParams coef.hdid_fit
#' @param type `"response"`, or `"pearson"` to divide by the model's standard deviation, which under
#'   `assignment = "outcomes"` with two periods is given the observed baseline. A panel's is simulated. Its
#'   levels are estimated from the same cells, so its Pearson residuals have a spread below 1, especially with
#'   few groups or periods.
#' @return A numeric vector, named as by `predict()`.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ age + ivd, pcmh, "clinic", "year", "score", seed = 1)
#' plot(fitted(fit), residuals(fit, type = "pearson"))
#' @importFrom stats fitted residuals
#' @name fitted.hdid_fit
#' @export
fitted.hdid_model <- function(object, component = "change", ...) {
  check_foreign_dots(...)
  stats::predict(object, component = component)
}

#' @rdname fitted.hdid_fit
#' @export
residuals.hdid_model <- function(object, type = "response", component = "change", ...) {
  check_foreign_dots(...)
  fit <- check_fit(object, "object")
  type <- check_choice(type, "type", c("response", "pearson"))
  engine_of(fit$data)$results$residuals(fit, type, check_model_component(component, fit))
}
