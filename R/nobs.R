#' Number of observations in a fit
#'
#' The individual measurements that were used, over all periods. The effect's
#' precision depends more on the number of groups, which
#' [glance()][glance.hdid_fit] gives.
#'
#' @inheritParams coef.hdid_fit
#' @return A number.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ ivd, pcmh, "clinic", "year", "score", seed = 1)
#' nobs(fit)
#' @importFrom stats nobs
#' @name nobs.hdid_fit
#' @export
nobs.hdid_model <- function(object, ...) {
  ignore_foreign_dots(...)
  object <- check_fit(object, "object")
  sum(raw_cells(object$data$cells)$n)
}
