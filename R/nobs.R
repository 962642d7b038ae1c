#' @rdname coef.hdid_fit
#' @importFrom stats nobs
#' @export
nobs.hdid_model <- function(object, ...) {
  ignore_foreign_dots(...)
  object <- check_fit(object, "object")
  sum(raw_cells(object$data$cells)$n)
}
