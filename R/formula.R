#' The formula of a fit
#'
#' The outcome and the candidate terms, with `.` spelled out and with any that
#' `keep` or the method added.
#'
#' @param x A fit from [hdid_fit()].
#' @param ... Must be empty.
#' @return A formula. A fit keeps no environment, so it has the caller's.
#' @examples
#' fit <- hdid_fit(ldl ~ age + pre(score), pcmh, "clinic", "year", "score", seed = 1)
#' formula(fit)
#' @importFrom stats formula
#' @export
formula.hdid_fit <- function(x, ...) {
  check_no_dots(...)
  x <- check_fit(x, "x")
  stats::as.formula(x$data$recipe$formula, env = parent.frame())
}
