#' @rdname predict.hdid_fit
#' @importFrom stats fitted residuals
#' @export
fitted.hdid_model <- function(object, component = "change", ...) {
  check_foreign_dots(...)
  stats::predict(object, component = component)
}

#' @rdname predict.hdid_fit
#' @export
residuals.hdid_model <- function(object, type = "response", component = "change", ...) {
  check_foreign_dots(...)
  fit <- check_fit(object, "object")
  type <- check_choice(type, "type", c("response", "pearson"))
  engine_of(fit$data)$results$residuals(fit, type, check_model_component(component, fit))
}
