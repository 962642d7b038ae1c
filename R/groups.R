#' Each group's baseline and change, raw and shrunken
#'
#' A small group's observed mean is noisy. The model's estimate of its true mean is shrunk towards
#' what the treatment and covariates predict. Smaller groups are shrunk more.
#'
#' For a binomial fit, the baselines and changes are in log odds. The raw values add a half to the
#' successes and to the failures, so that they are finite even if a group's outcomes in a period are
#' all zeros or all ones. For a Poisson fit they are in log rates, and the raw values add half an
#' event.
#'
#' The groups' summaries come from at most about 1,000 evenly spaced draws, however
#' long the chains. Their limits therefore vary from seed to seed by about a tenth
#' of a posterior standard deviation.
#'
#' @param fit A fit from [hdid_fit()] or [hdid_panel()].
#' @param level A number between 0 and 0.997: the probability of the intervals.
#'   A fit keeps a grid of each group's quantiles in place of its draws, and the
#'   limits are interpolated in that grid.
#' @param ... Must be empty.
#' @return A data frame with a row for each group that was used:
#'   * `group`: its id.
#'   * `n_before`, `n_after`: its sizes, and with `id` also `n_both`, the
#'     individuals seen in both periods.
#'   * `mean_before`, `mean_after`: its observed means, shares or rates, after any
#'     `weights` and `casemix`.
#'   * `baseline_raw`, `change_raw`: its observed baseline and change.
#'   * `baseline`, `change`: the posterior means of its true baseline and change. Each has a
#'     standard deviation and limits, in columns that end in `_sd`, `_low` and `_high`.
#'
#'   For a panel, on the outcome's own scale and with individuals counted equally:
#'   * `group`, and `cohort`: its first treated period, or `NA`.
#'   * `n_before`, `mean_before`: its size and observed mean over its untreated periods.
#'   * `n_after`, `mean_after`: the same over those treated periods for which an effect can be
#'     estimated.
#'   * `untreated_after`: the mean that the model predicts for those periods, had the group not been
#'     treated.
#'   * `effect`, with its `_sd`, `_low` and `_high`. A flexible effect is not shrunken;
#'     the others are drawn towards the common effect.
#' @seealso [augment()][augment.hdid_fit] for the groups' treatments, covariates
#'   and residuals, and `plot(fit, "groups")`.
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
