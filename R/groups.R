#' Each group's baseline and change, raw and shrunken
#'
#' The model shrinks each group's noisy mean towards what the treatment and covariates predict, and shrinks small
#' groups most. The results rest on at most about 1,000 draws, so the limits vary between seeds by about a tenth
#' of a standard deviation.
#'
#' @param fit A fit from [hdid_fit()] or [hdid_panel()].
#' @param level A number between 0 and 0.997: the probability of the intervals, which are interpolated in a
#'   stored grid of quantiles.
#' @param ... Must be empty.
#' @return A data frame with a row for each `group`. Estimates come with columns that end in `_sd`, `_low` and
#'   `_high`. For two periods:
#'   * `n_before`, `n_after`, and with `id`, `n_both`: its sizes.
#'   * `mean_before`, `mean_after`: its observed means, after any `weights` and `casemix`.
#'   * `baseline_raw`, `change_raw`: its observed baseline and change. For events they are log odds or log rates,
#'     kept finite by adding a half to each count.
#'   * `baseline`, `change`: the posterior means of the true ones.
#'
#'   For a panel, on the outcome's scale and with individuals counted equally:
#'   * `cohort`: its first treated period, or `NA`.
#'   * `n_before`, `mean_before`, `n_after`, `mean_after`: over its untreated periods, and over the treated ones
#'     that have an estimate.
#'   * `untreated_after`: the predicted mean without treatment.
#'   * `effect`, which is shrunk towards the common effect unless it is flexible.
#' @seealso [augment()][augment.hdid_fit] and `plot(fit, "groups")`.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ age + ivd, pcmh, "clinic", "year", "score", seed = 1)
#' head(hdid_groups(fit))
#' @export
hdid_groups <- function(fit, level = 0.95, ...) {
  check_no_dots(...)
  fit <- check_fit(fit)
  engine_of(fit$data)$results$groups(fit, check_level(level))
}
