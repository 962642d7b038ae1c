#' The formula of a fit
#'
#' The outcome and the candidate terms, with `.` spelled out and with any that
#' `keep` or the method added.
#'
#' @inheritParams tidy.hdid_fit
#' @param env An environment for the formula, since a fit keeps none.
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
