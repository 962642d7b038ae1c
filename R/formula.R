#' @rdname coef.hdid_fit
#' @param env An environment for the formula, since a fit keeps none.
#' @importFrom stats formula
#' @export
formula.hdid_model <- function(x, env = parent.frame(), ...) {
  ignore_foreign_dots(...)
  x <- check_fit(x, "x")
  stats::as.formula(x$data$recipe$formula, env = env)
}
