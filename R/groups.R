#' Each group's own estimates
#'
#' The model shrinks each group's noisy mean towards what the treatment and covariates predict, and shrinks small
#' groups most. The limits rest on about 1,000 draws, so they vary by about a tenth of a standard deviation.
#'
#' @param fit A fit.
#' @param level A number up to 0.997: the probability of the intervals.
#' @param ... Must be empty.
#' @return A data frame of each group's sizes and observed means before and after, and estimates with their `_sd`,
#'   `_low` and `_high`. Two periods have the true `baseline` and `change`, beside the `_raw` ones, which for events
#'   add a half to each count. A panel has the `cohort`, the predicted `untreated_after`, and the `effect`, which is
#'   not shrunk if it is flexible.
#' @examples
#' # Simulated clinics
#' head(hdid_groups(hdid_fit(ldl ~ ivd, pcmh, "clinic", "year", "score", seed = 1)))
#' @export
hdid_groups <- function(fit, level = 0.95, ...) {
  check_no_dots(...)
  fit <- check_fit(fit)
  engine_of(fit$data)$results$groups(fit, check_level(level))
}
