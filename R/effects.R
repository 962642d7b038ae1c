#' Effects overall, by time since adoption, and by cohort, period or group
#'
#' Averages the effects in a fit's treated *cells*, each one group in one period. For a panel, `by = "event"` gives
#' the event study, in which event 0 is the first treated period.
#'
#' @section Scales:
#' `"difference"` compares means, `"risk_difference"` and `"risk_ratio"` mean risks, and `"rate_difference"` and
#' `"rate_ratio"` mean rates or costs, at the doses that were given. `"log_odds_ratio"`, `"odds_ratio"` and
#' `"log_rate_ratio"` average on the scale of the link, for one unit of a dose; a flexible panel lacks them.
#'
#' For events, a panel's `"difference"` and `"ratio"` compare mean risks or rates. For [hdid_fit()], they are the
#' average difference and the ratio that it prints.
#'
#' @section Averages of two periods:
#' [hdid_fit()] weights groups nearly equally when they differ much, and by size when they differ little.
#' `hdid_effects()` weights both arms as `average` asks, which matters if the effect depends on size, and widens the
#' interval somewhat. It does not reweight a fit with `modifiers` or a prior on the effect, and warns if that seems
#' to matter. A negative treatment is turned round, so that risks and rates compare more with less.
#'
#' @section The two estimators:
#' `"model"` compares each treated cell with the model's prediction from all the untreated cells. Where a row cuts
#' across events, cohorts, periods and groups, its draws may be rebuilt by simulation, and its interval can then be
#' too wide.
#'
#' `"contrast"` is a cohort's change since its last untreated period, less that of the controls, after removing the
#' covariates' effects (Callaway and Sant'Anna 2021). **It assumes parallel trends**, on the scale of the link,
#' whatever the fit's `assignment` and `trends`. It is not available for doses.
#'
#' @section Leads and bands:
#' The rows before adoption and any `anticipation` are *leads*. They are always contrasts with the last untreated
#' period, since the model was fitted to those cells and would flatter them. One test covers them all, by the lead
#' that is the most standard deviations from zero. The output adds the linear difference in trends that the test
#' would detect with 80% power, which is somewhat understated, and the bias that it would cause.
#'
#' The *band* covers all the rows together with probability `level`. Use it to judge a pattern, or a row that you
#' chose after seeing the results.
#'
#' @param fit A fit from [hdid_panel()] or, for the overall effect, its total and those by `modifiers`, from
#'   [hdid_fit()].
#' @param by `"overall"`, `"event"`, `"cohort"` (the groups that adopt together), `"period"`, `"group"`, or a
#'   one-sided formula of columns that are fixed within groups. Unless those classes are covariates, a panel is
#'   refitted with a trend for each, so the rows need not average to the overall effect.
#' @param estimator `"model"` or `"contrast"`: see [hdid_effects()].
#' @param average `"individuals"`, who count by any weights and time at risk, or `"groups"`.
#' @param level A number: the probability of the intervals.
#' @param ... Must be empty, except in [other packages' generics][hdid-neighbours].
#' @param scale `NULL` for the scale of the first row of `tidy(fit)`, or a string from "Scales".
#' @param group_data `NULL`, or a data frame with a row for each group and further columns for `by`.
#' @param events `NULL` for all times since adoption; whole numbers, for only those; or a list of them, for bins. A
#'   bin averages its cells, and cannot mix leads with effects.
#' @param balanced `TRUE` to use only the treated groups that have an estimate at each of `events`.
#' @param cumulative `TRUE` for running sums of differences, by event or by period.
#' @param total `TRUE` to sum the differences over the treated individuals, counted by their `n`, time at risk and
#'   `weights`. Divide by 100,000 if the outcome is a rate per 100,000.
#' @param reference Negative whole numbers: the event times from whose mean the contrast measures changes. The
#'   default is the last untreated period.
#' @param controls `"not_yet"` treated or `"never"` treated: the contrast's controls.
#' @param x A result of this function.
#' @param digits A whole number: the standard deviation's significant digits, which set the rounding.
#' @return A data frame of class `hdid_effects`, which `plot()` draws, with `estimate`, `std.error`, `conf.low`,
#'   `conf.high` and, where they apply, `band.low`, `band.high` and the treated `n_groups`. Subsetting drops these
#'   attributes:
#'   * `draws`, with a column for each row. The model's are not drawn jointly with the leads'.
#'   * `differences`: where `by` is a formula, each row against the first.
#'   * `leads`: their `count`, `statistic`, `p.value`, detectable `drift` and `bias` (logarithms, for a ratio).
#' @references Callaway, B. and Sant'Anna, P. H. C. (2021). Difference-in-differences with multiple time periods.
#'   *Journal of Econometrics* 225, 200-230.
#' @examples
#' # Simulated clinics
#' fit <- hdid_panel(ldl ~ rural, pcmh_years, "clinic", "year",
#'   adoption = "adopted", chains = 2, draws = 1000, seed = 1
#' )
#' plot(hdid_effects(fit, by = "event"))
#' hdid_effects(fit, by = ~rural, events = 0:2)
#' @order 1
#' @export
hdid_effects <- function(fit, by = "overall", estimator = "model", average = "individuals", level = 0.95, ...,
                         scale = NULL, group_data = NULL, events = NULL, balanced = FALSE, cumulative = FALSE,
                         total = FALSE, reference = -1, controls = "not_yet") {
  check_no_dots(...)
  fit <- check_fit(fit)
  request <- new_request(fit$data, check_by(by, group_data), estimator, average, level, scale)
  request <- c(request, check_selection(events, balanced, cumulative, total, reference, controls))
  effects <- effects_of(fit, with_summable_scale(request, fit$data, scale), group_data)
  for (text in attr(effects, "about")$notes) {
    inform_hdid(text, class = "hdid_message_cells_left_out")
  }
  effects
}

check_by <- function(by, group_data) {
  if (inherits(by, "formula")) {
    check_formula(by, "by", sides = 1)
    return(by)
  }
  if (!is_string(by) || !by %in% estimand_kinds) {
    stop_argument(
      "by", paste0(show_values(estimand_kinds, Inf, "or"), ", or a formula such as `~ rural`"), by,
      if (is_string(by)) suggest_nearest(by, estimand_kinds, show_values, listed = TRUE)
    )
  }
  if (!is.null(group_data)) {
    stop_argument("group_data", "left out unless `by` is a formula", group_data)
  }
  unname(by)
}
