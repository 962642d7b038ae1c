#' The formula of a fit
#'
#' The outcome and the candidate terms, with `.` spelled out and with any that
#' `keep` or the method added.
#'
#' @param x A fit from [hdid_fit()] or [hdid_panel()].
#' @param env An environment for the formula. A fit keeps none, so by default it is the caller's.
#' @param ... Arguments that other packages pass: see [hdid-neighbours].
#' @return A formula.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ age + pre(score), pcmh, "clinic", "year", "score", seed = 1)
#' formula(fit)
#' @importFrom stats formula
#' @name formula.hdid_fit
#' @export
formula.hdid_model <- function(x, env = parent.frame(), ...) {
  ignore_foreign_dots(...)
  x <- check_fit(x, "x")
  stats::as.formula(x$data$recipe$formula, env = env)
}
