#' Effects overall, by time since adoption, and by cohort, period or group
#'
#' Averages a fit's effects in the way that you choose. A *cell* is one group in one period, and
#' each treated cell has an effect. For a panel, `by = "event"` gives the event study, with a check
#' of the trends before adoption.
#'
#' @section Scales:
#' These names mean the same for both kinds of fit. Each compares the treated groups' outcomes with
#' what they would have been without the treatment.
#'
#' | `scale` | Family | What is compared |
#' |---|---|---|
#' | `"risk_difference"`, `"risk_ratio"` | Binomial | The mean risks. A 0/1 outcome fitted as Gaussian has the first. |
#' | `"rate_difference"`, `"rate_ratio"` | Poisson | The mean rates. |
#' | `"log_odds_ratio"`, `"log_rate_ratio"` | Binomial, Poisson | The log odds or log rates, in each cell. |
#' | `"odds_ratio"` | Binomial | The exponential of the mean log odds ratio. |
#'
#' The last two rows are for one unit of a dose, and the others for the doses that were given. A
#' panel with `effect = "flexible"` has only the first two rows.
#'
#' `"difference"` is a Gaussian fit's only scale. Other fits accept it too, and `"ratio"`, but their
#' meanings then depend on the fit, so prefer the names above. For a panel they compare the mean
#' risks or rates. For [hdid_fit()], `"ratio"` is the exponential of the effect, and `"difference"`
#' is the mean over all groups, treated or not, if each had that effect.
#'
#' @section Averages of two periods:
#' The effect that [hdid_fit()] prints is that in a typical group. Its model gives groups nearly equal
#' weight when they differ much, and weights them by size when they differ little. `hdid_effects()`
#' weights the groups' changes as `average` asks, in both arms. That matters if the effect depends on
#' a group's size. The interval is somewhat wider, because those weights are not the most precise.
#' Where all groups have the same size, the two are the same.
#'
#' Risks and rates are compared as in a panel: each treated group's own events against its baseline
#' and the untreated change. Where a treatment is negative, the comparison is turned round, so that
#' it is always of more treatment against less.
#'
#' With `modifiers`, or a prior on the effect, the groups are not weighted afresh, and a warning says
#' if the effect seems to depend on their sizes. Another says if it seems to vary with a covariate in
#' which the arms differ, since such a covariate belongs in `modifiers`.
#'
#' @section Windows and sums:
#' | To get | Use |
#' |---|---|
#' | The mean effect in the first three periods, with any `by` | `events = 0:2` |
#' | An event study in bins | `events = list(-12:-2, early = 0:5, late = 6:23)` |
#' | An event study of the same cohorts throughout | `by = "event", events = -3:2, balanced = TRUE` |
#' | The running sum of the effects | `by = "event", cumulative = TRUE` |
#' | Events averted or money saved, in all or so far | `total = TRUE`, with `cumulative = TRUE` and `by = "period"` |
#'
#' A row averages its cells, so event times with more groups count for more. It cannot mix leads with
#' effects. Sums have no leads, and need a difference in means, risks or rates. A total multiplies each
#' cell's effect by its rows, or by its `n`, time at risk and `weights`, so it is in the outcome's
#' units: divide by 100,000 if the outcome is a rate per 100,000. Of these arguments, a fit of two
#' periods takes only `total`.
#'
#' A fit stores the draws of its effects by event, cohort, period and group. Where a row cuts across
#' all four, as one cohort's first year may, the model's estimate is still exact, but the draws of a
#' flexible effect, a risk or a rate are rebuilt from those and from simulated panels. In our checks such
#' intervals were mostly within 15% of the sampler's own in width. None was 10% narrower, and a few were
#' up to 70% wider.
#'
#' @section The two estimators:
#' `"model"` compares each treated cell with the outcome that the model predicts for it without
#' treatment. That prediction uses all the untreated cells.
#'
#' `"contrast"` is the plain difference in differences of Callaway and Sant'Anna (2021). It takes a
#' cohort's change since its last untreated period, and subtracts the change in the groups that were
#' untreated in both periods, after removing the covariates' effects. Its interval comes from the
#' model, so a cohort may consist of one group. For a binomial fit, the contrast is computed from
#' the observed proportions, minus the value that it would have if trends were parallel in log odds.
#' A Poisson fit does the same with rates and log rates. Its ratio is the observed risk or rate over
#' that less the contrast. The contrast is not available for doses.
#'
#' `reference` and `controls` need `estimator = "contrast"`. With several references, a group is
#' measured from the mean of those at which it was seen untreated, and is left out if it has none.
#'
#' The contrast assumes that trends are parallel, whatever the fit's `assignment` and `trends`. If
#' groups were chosen for a bad year, it counts their recovery as an effect.
#'
#' @section Leads:
#' Event 0 is the first treated period. The rows before it are called *leads*, except for any
#' periods of `anticipation`. Each lead is a contrast with the last untreated period, which
#' therefore has no row. The model's estimator is never used for leads: the model was fitted to
#' those same cells, so it would make the trends look more parallel than they are.
#'
#' One test covers all the leads together. It finds the lead that is the most standard deviations
#' from zero, and its p-value is the probability of so extreme a lead if trends were parallel.
#'
#' A large p-value does not show that trends are parallel. So the output also gives the linear
#' difference in trends, between the treated groups and their controls, that the test would detect
#' with 80% power. It then gives the bias that this difference would cause in the overall effect.
#' The detectable difference is somewhat understated, because a real difference also widens the
#' intervals, and groups that are not yet treated may share it: see
#' `vignette("panel", package = "hdid")`. To allow for trends that are not parallel, use
#' [hdid_sensitivity()][hdid_sensitivity.hdid_panel].
#'
#' @section Bands:
#' Each interval applies to its own row alone. The band is a simultaneous interval, which covers all
#' the rows together with probability `level`. Use it to judge a pattern, or when you single out a
#' row after seeing the results. Its half-width is the same multiple of each row's standard
#' deviation (on the log scale, for a ratio), and it is never narrower than the interval.
#'
#' @param fit A fit from [hdid_panel()] or, for the overall effects and those by its
#'   `modifiers`, from [hdid_fit()].
#' @param by `"overall"`, `"event"`, `"cohort"` (the groups that adopt together),
#'   `"period"`, `"group"`, or a one-sided formula of columns that are fixed within
#'   groups, such as `~ rural` or `~ I(beds > 100)`. Each class is compared with its own
#'   untreated groups. Unless the classes are covariates, a panel is fitted again for that, with a
#'   trend for each, so the rows need not average to the overall effect.
#' @param estimator `"model"` or `"contrast"`: see "The two estimators" in [hdid_effects()].
#' @param average `"individuals"` or `"groups"`: which of them get equal weight in the average.
#'   Individuals are weighted by their `weights` and their time at risk, if the fit has those. With
#'   `"groups"`, each treated group counts once in each of its treated periods.
#' @param level A number between 0 and 1: the probability of the intervals and bands.
#' @param ... Must be empty in `hdid_effects()`.
#' @param scale `NULL` for the scale of the first row of `tidy(fit)`, or a string from "Scales" below.
#' @param group_data `NULL`, or a data frame with one row for each group, to supply
#'   columns of `by` that the fit's data did not have.
#' @param events `NULL` for all times since adoption; whole numbers, for only those; or a list of them,
#'   optionally named, for a row in each such bin. See "Windows and sums".
#' @param balanced `TRUE` to use only the groups that have an estimate at each of `events`. The others
#'   still serve as controls until they adopt.
#' @param cumulative `TRUE` for running sums from adoption on, by event or by period.
#' @param total `TRUE` for the sum of the effects over the treated individuals, and not their mean.
#' @param reference Negative whole numbers: the event times that the contrast measures changes from. The
#'   default stands for each group's last untreated period, which is earlier than -1 with `anticipation`.
#' @param controls `"not_yet"` for all groups that are untreated in both periods of a contrast, or
#'   `"never"` for only those that are never treated.
#' @param x A result of `hdid_effects()`.
#' @param digits A whole number: the significant digits of the posterior standard deviation. The
#'   other results are rounded to the same decimal place.
#' @return A data frame of class `hdid_effects`, with any `bin`, the `by` columns (`term` for
#'   the overall effect), `estimate`, `std.error`, `conf.low` and `conf.high`, and with
#'   several rows `band.low` and `band.high`. Except for its overall effect and its groups, a panel adds
#'   `n_groups`, the treated groups behind each row. Subsetting it gives a plain data frame.
#'   It has these attributes:
#'   * `draws`: a matrix with a column for each row, from which to compute your own
#'     comparisons. [posterior::as_draws()] reads it too. In an event study by the
#'     model, the leads are not drawn jointly with the other rows.
#'   * `differences`: where `by` is a formula, a data frame that compares each later row with the
#'     first of its bin, with an interval. It holds differences, or ratios on the ratio scale.
#'   * `leads`: in an event study with leads, a data frame of one row with the number of leads
#'     (`count`), the test's `statistic` and `p.value`, the difference in trend per period that the
#'     test would detect with 80% power (`drift`), and the `bias` that this would cause. For a ratio,
#'     those two are logarithms.
#'
#'   `plot()` gives a ggplot.
#' @references Callaway, B. and Sant'Anna, P. H. C. (2021). Difference-in-differences
#'   with multiple time periods. *Journal of Econometrics* 225, 200-230.
#' @examples
#' # Simulated clinics
#' fit <- hdid_panel(ldl ~ rural, pcmh_years, "clinic", "year",
#'   adoption = "adopted", seed = 1
#' )
#' events <- hdid_effects(fit, by = "event")
#' events
#' plot(events)
#'
#' hdid_effects(fit, estimator = "contrast", average = "groups")
#'
#' hdid_effects(fit, events = list(before = -4:-2, early = 0:1, late = 2:3))
#' hdid_effects(fit, by = "event", events = -2:3, balanced = TRUE)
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
