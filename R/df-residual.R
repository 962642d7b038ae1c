#' @rdname coef.hdid_fit
#' @importFrom stats df.residual
#' @export
df.residual.hdid_model <- function(object, ...) {
  ignore_foreign_dots(...)
  fit <- check_fit(object, "object")
  data <- fit$data
  coefficients <- 1 + nrow(data$treatment_coding) + sum(fit$inclusion$change[data$column_term]) +
    !is.null(data[["baseline"]])
  as.integer(max(round(engine_of(data)$results$modelled_groups(fit) - coefficients), 1))
}
