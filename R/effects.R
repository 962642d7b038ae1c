#' Effects overall, by time since adoption, and by cohort, period or group
#'
#' Averages the effects in a fit's treated *cells*, each one group in one period. For a panel, `by = "event"`
#' gives the event study, with a test of the trends before adoption.
#'
#' @section Scales:
#' Each compares the treated groups' outcomes with what they would have been untreated.
#'
#' | `scale` | Family | What is compared |
#' |---|---|---|
#' | `"difference"` | Gaussian | Means |
#' | `"risk_difference"`, `"risk_ratio"` | Binomial; the first also Gaussian 0/1 | Mean risks |
#' | `"rate_difference"`, `"rate_ratio"` | Poisson, quasi-Poisson | Mean rates |
#' | `"log_odds_ratio"`, `"odds_ratio"` | Binomial | Each cell's log odds |
#' | `"log_rate_ratio"` | Poisson, quasi-Poisson | Each cell's log rate |
#'
#' The last two rows are for one unit of a dose, and a panel with `effect = "flexible"` lacks them. Risks and
#' rates are for the doses that were given.
#'
#' Fits of events also accept `"difference"` and `"ratio"`, but prefer the names above. For a panel these compare
#' mean risks or rates. For [hdid_fit()], `"ratio"` is the exponential of the effect, and `"difference"` is the
#' mean over all groups if each had that effect.
#'
#' @section Averages of two periods:
#' [hdid_fit()] prints the effect in a typical group: it weights groups nearly equally when they differ much, and
#' by size when they differ little. `hdid_effects()` weights both arms as `average` asks. That matters if the
#' effect depends on a group's size, and it widens the interval somewhat. With `modifiers`, or a prior on the
#' effect, the groups are not weighted afresh, and a warning says if that seems to matter.
#'
#' Risks and rates compare each treated group's events with its baseline plus the untreated change. A negative
#' treatment is turned round, so the comparison is always of more against less. If the effect varies with a
#' covariate in which the arms differ, that covariate belongs in `modifiers`.
#'
#' @section Windows and sums:
#' | To get | Use |
#' |---|---|
#' | The mean effect in the first three periods, with any `by` | `events = 0:2` |
#' | An event study in bins | `events = list(-12:-2, early = 0:5, late = 6:23)` |
#' | An event study of the same cohorts throughout | `by = "event", events = -3:2, balanced = TRUE` |
#' | Events averted or money saved | `total = TRUE` |
#'
#' A row averages its cells, so event times with more groups count for more. It cannot mix leads with effects.
#' Sums have no leads, and need a difference in means, risks or rates. A total multiplies each cell's effect by
#' its rows, or by its `n`, time at risk and `weights`, so divide it by 100,000 if the outcome is a rate per
#' 100,000. A fit of two periods takes only `total`.
#'
#' Where a row cuts across events, cohorts, periods and groups, the estimate is exact, but the draws of a
#' flexible effect, risk or rate are rebuilt by simulation. Its interval is then approximate, and can be too
#' wide: see `vignette("evidence")`.
#'
#' @section The two estimators:
#' `"model"` compares each treated cell with the model's prediction from all the untreated cells.
#'
#' `"contrast"` is the plain difference in differences of Callaway and Sant'Anna (2021): a cohort's change since
#' its last untreated period, less that of the controls, after removing the covariates' effects. **It assumes
#' parallel trends**, whatever the fit's `assignment` and `trends`, so it counts recovery from a bad year as an
#' effect. Its interval comes from the model, so a cohort may be one group. It is not available for doses.
#'
#' For events, the contrast is of observed risks or rates, less its value under parallel log odds or log rates.
#' Its ratio is the observed risk or rate over that less the contrast.
#'
#' @section Leads and bands:
#' Event 0 is the first treated period. The rows before it and any `anticipation` are *leads*. Each is a contrast
#' with the last untreated period, which has no row. The model's estimator would flatter them, since it was
#' fitted to those cells.
#'
#' One test covers all the leads, by the one that is the most standard deviations from zero. A large p-value does
#' not show that trends are parallel. So the output gives the linear difference in trends that the test would
#' detect with 80% power, and the bias that it would cause. That difference is somewhat understated, because a
#' real one widens the intervals and later adopters may share it. See also
#' [hdid_sensitivity()][hdid_sensitivity.hdid_panel].
#'
#' The *band* covers all the rows together with probability `level`. Use it to judge a pattern, or a row that you
#' chose after seeing the results. Its half-width is one multiple of each row's standard deviation (on the log
#' scale, for a ratio), and it is never narrower than the interval.
#'
#' @param fit A fit from [hdid_panel()], or from [hdid_fit()] for the overall effect and those by its
#'   `modifiers`.
#' @param by `"overall"`, `"event"`, `"cohort"` (the groups that adopt together), `"period"`, `"group"`, or a
#'   one-sided formula of columns that are fixed within groups, such as `~ I(beds > 100)`. Each such class is
#'   compared with its own untreated groups. Unless the classes are covariates, a panel is refitted with a trend
#'   for each, so the rows need not average to the overall effect.
#' @param estimator `"model"` or `"contrast"`: see "The two estimators" in [hdid_effects()].
#' @param average `"individuals"`, who count by any `weights` and time at risk, or `"groups"`, which count once
#'   in each treated period.
#' @param level A number between 0 and 1: the probability of the intervals.
#' @param ... Must be empty, except in [methods of other packages' generics][hdid-neighbours].
#' @param scale `NULL` for the scale of the first row of `tidy(fit)`, or a string from "Scales".
#' @param group_data `NULL`, or a data frame with a row for each group and further columns for `by`.
#' @param events `NULL` for all times since adoption; whole numbers, for only those; or a list of them, for a row
#'   in each bin.
#' @param balanced `TRUE` to use only the groups that have an estimate at each of `events`. The others still
#'   serve as controls.
#' @param cumulative `TRUE` for running sums from adoption on, by event or by period.
#' @param total `TRUE` to sum the effects over the treated individuals.
#' @param reference Negative whole numbers: the event times from whose mean the contrast measures changes. A
#'   group is left out if it was seen untreated at none. The default stands for the last untreated period, even
#'   with `anticipation`.
#' @param controls The contrast's controls: `"not_yet"` for all groups that are untreated in both periods, or
#'   `"never"` for those never treated.
#' @param x A result of this function.
#' @param digits A whole number: the significant digits of the posterior standard deviation, to which the other
#'   results are rounded.
#' @return A data frame of class `hdid_effects`, which `plot()` draws. It has any `bin`, the `by` columns or
#'   `term`, `estimate`, `std.error`, `conf.low` and `conf.high`. Several rows add `band.low` and `band.high`,
#'   and most tables of a panel count the treated groups in `n_groups`. Subsetting gives a plain data frame. The
#'   attributes are
#'   * `draws`: a matrix with a column for each row, which [posterior::as_draws()] reads. Under the model's
#'     estimator, the leads are not drawn jointly with the other rows.
#'   * `differences`: where `by` is a formula, each row's difference from, or ratio to, the first of its bin.
#'   * `leads`: their `count`, the test's `statistic` and `p.value`, the detectable `drift` per period, and its
#'     `bias`. For a ratio, the last two are logarithms.
#' @references Callaway, B. and Sant'Anna, P. H. C. (2021). Difference-in-differences with multiple time periods.
#'   *Journal of Econometrics* 225, 200-230.
#' @examples
#' # Simulated clinics
#' fit <- hdid_panel(ldl ~ rural, pcmh_years, "clinic", "year",
#'   adoption = "adopted", chains = 2, draws = 1000, seed = 1
#' )
#' plot(hdid_effects(fit, by = "event"))
#' hdid_effects(fit, by = "cohort", average = "groups")
#'
#' # The probability that LDL falls further in rural clinics
#' draws <- attr(hdid_effects(fit, by = ~rural), "draws")
#' mean(draws[, 2] < draws[, 1])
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
