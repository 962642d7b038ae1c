#' Effects overall, by time since adoption, and by cohort, period or group
#'
#' Averages the effects in a panel's treated cells in the way that you choose.
#' `by = "event"` gives the event study, with a check of the trends before adoption.
#'
#' @section The two estimators:
#' `"model"` compares each treated cell with what the model predicts for it, from
#' all the untreated cells.
#'
#' `"contrast"` is the plain difference in differences of Callaway and Sant'Anna
#' (2021): a cohort's change since its last untreated period, less that of the groups
#' untreated in both periods, with the covariates' effects taken out. The model gives
#' its interval, so a cohort may be one group. For a binomial fit, it is a difference
#' in shares, less the one that parallel trends in log odds would give; for a Poisson
#' fit, likewise in rates. It is not offered for doses.
#'
#' @section Leads:
#' Event 0 is the first treated period. The rows before it, other than those of
#' `anticipation`, are *leads*. They are always contrasts with the last untreated
#' period, which has no row, because the model has been fitted to those cells and
#' would flatter them. Ratios have no leads.
#'
#' One check takes all the leads together: its p-value is the chance, under parallel
#' trends, of a lead as many standard deviations from zero as the furthest one seen.
#' A large p-value does not show that trends are parallel. So the check also gives
#' the steady drift of treated groups from their controls that it should catch four
#' times in five, and the bias that such a drift would leave in the overall effect.
#' That figure is somewhat too small, because a real drift also widens the intervals,
#' and groups not yet treated may share it: see `vignette("panel", package = "hdid")`.
#' [hdid_sensitivity()][hdid_sensitivity.hdid_panel] allows for such departures.
#'
#' @section Bands:
#' An interval covers its own row. The band covers all rows at once with probability
#' `level`, so use it to judge a pattern or to pick out a row. It is the same multiple
#' of each row's standard deviation (in logarithms, for a ratio), and never narrower
#' than the interval.
#'
#' @param fit A fit from [hdid_panel()] or, for the overall effects and those by its
#'   `modifiers`, from [hdid_fit()].
#' @param by `"overall"`, `"event"`, `"cohort"` (the groups that adopt together),
#'   `"period"`, `"group"`, or a one-sided formula of columns that are fixed within
#'   groups, such as `~ rural` or `~ I(beds > 100)`. They need not be covariates.
#' @param estimator `"model"` or `"contrast"`: see below.
#' @param average `"individuals"` or `"groups"`: what counts equally. Individuals
#'   count by their `weights` and time, where the fit has those. With `"groups"`,
#'   each treated group counts once in each of its treated periods.
#' @param level A number between 0 and 1: the probability of the intervals and bands.
#' @param ... Must be empty in `hdid_effects()`.
#' @param scale `NULL` for the scale of the first row of `tidy(fit)`, or a string. A
#'   binomial or Poisson fit has `"difference"`, `"ratio"`, and `"log_odds_ratio"` or
#'   `"log_rate_ratio"`; a flexible panel lacks the last. A binomial panel's ratio is of risks, and a
#'   binomial [hdid_fit()]'s of odds. Any other fit has only `"difference"`.
#' @param group_data `NULL`, or a data frame with one row for each group, to supply
#'   columns of `by` that the fit's data did not have.
#' @param x A result of `hdid_effects()`.
#' @param digits A whole number: results are rounded where the posterior standard
#'   deviation has this many significant digits.
#' @return A data frame of class `hdid_effects`, with the `by` columns (`term` for
#'   the overall effect), `estimate`, `std.error`, `conf.low` and `conf.high`, and with
#'   several rows `band.low` and `band.high`. Subsetting it gives a plain data frame.
#'   It has these attributes:
#'   * `draws`: a matrix with a column for each row, from which to compute your own
#'     comparisons. [posterior::as_draws()] reads it too. In an event study by the
#'     model, the leads are not drawn jointly with the other rows.
#'   * `differences`: where `by` is a formula, a data frame of each later row less the first,
#'     or over it for a ratio, with its interval.
#'   * `leads`: in an event study with leads, a data frame of one row with their
#'     `count`, the `statistic` and `p.value` of the check, and the `drift` for each
#'     period and the `bias` that it should catch four times in five.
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
#' # The probability that LDL falls further in rural clinics
#' draws <- attr(hdid_effects(fit, by = ~rural), "draws")
#' mean(draws[, 2] < draws[, 1])
#' @order 1
#' @export
hdid_effects <- function(fit, by = "overall", estimator = "model", average = "individuals", level = 0.95, ...,
                         scale = NULL, group_data = NULL) {
  check_no_dots(...)
  fit <- check_any_fit(fit)
  wanted <- list(
    by = check_by(by, group_data), estimator = check_choice(estimator, "estimator", c("model", "contrast")),
    average = check_average(average), level = check_level(level)
  )
  if (!is_panel(fit)) {
    return(two_period_effects(fit, wanted, scale, group_data))
  }
  wanted$scale <- check_panel_scale(scale, fit$data, wanted$estimator)
  effects <- panel_effects(fit, wanted, group_data)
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

check_panel_scale <- function(scale, data, estimator) {
  if (estimator == "contrast") {
    check_not_dose(data, "`estimator = \"contrast\"`", "Use `estimator = \"model\"`.")
  }
  scales <- if (estimator == "model") c("difference", names(effect_measures(data))[-1]) else "difference"
  if (is.null(scale)) "difference" else unname(check_choice(scale, "scale", scales))
}
