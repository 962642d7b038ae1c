#' Fit a panel: many periods and staggered adoption
#'
#' @description
#' Estimates the effect of one treatment that whole groups (clinics, states) adopt at the same or different
#' times. The model learns how far untreated groups drift apart, so it gives an interval even when only one group
#' is treated.
#'
#' A *cell* is one group in one period, and a *cohort* is the groups that adopt together. The overall effect is
#' the mean over the treated cells, with individuals counted equally. [hdid_effects()] gives other means and the
#' event study, and `vignette("panel", package = "hdid")` is a worked example.
#'
#' @section Effects:
#' | `effect` | What it assumes | Use it for |
#' |---|---|---|
#' | `"flexible"` | Nothing. | Most studies |
#' | `"exposure"` | One mean effect for each time since adoption. | Stepped-wedge trials |
#' | `"constant"` | One mean effect for each unit of treatment. | Doses; treatments that switch off |
#'
#' A flexible effect compares each treated cell with what the untreated cells predict. It needs an untreated
#' period in the group and an untreated group in the period, and a note counts the cells that lack either. The
#' fit warns when the data contradict `"constant"`.
#'
#' If no group starts at a dose of 0, as with a minimum wage, a group usually counts as untreated while it keeps
#' its first dose. A message says which reading was taken.
#'
#' @section How the groups were chosen:
#' Groups that were chosen for a bad year would have recovered without the programme, and those chosen for a bad
#' trend might have gone on worsening.
#'
#' | `assignment` | They were chosen by | The model assumes that adopters |
#' |---|---|---|
#' | `"unknown"` | You are not sure what. | May differ in level, trend, recent outcomes or shared shocks. |
#' | `"outcomes"` | These data's outcomes, or by lot. | Are like others with that history. |
#' | `"traits"` | Lasting traits. | Differ in level alone, so trends are parallel. |
#'
#' The last two give narrower intervals, which are wrong if the assumption is. [hdid_compare()] sets all three
#' side by side. None allows for a steady trend that goes on for the adopters alone. `trends = TRUE` does, but it
#' needs two untreated periods before each adoption, and widens the interval considerably.
#'
#' @section Larger units:
#' Counties of one state move together. If the state also decides who is treated, an interval that ignores it is
#' far too narrow. With `cluster`, each such unit has a drift that its groups share, and contrasts, leads,
#' sensitivity analyses, placebos and cross-validation allow for it. Treatment may be set by cluster or vary
#' within clusters. At least 4 are needed, of which only one need be treated.
#'
#' @section Triple differences:
#' With `eligible`, the model is of the gap between those whom the treatment can reach and the others in their
#' group, on the scale of the link. So the treated groups may have any trend or shock that both subgroups share.
#' The effect, treatment, covariates and predictions are those of the eligible. A cell needs both subgroups. They
#' count as sampled independently, so the interval is usually too wide if a survey's sampling units hold both.
#'
#' @section Adoption dates:
#' Write `adoption` as the period column is written. Beside years, months or dates, it may also be a finer date;
#' years are then calendar years, and time zones do not matter. A group that adopts within a period counts as
#' treated from the next. The partly treated period is left out with a warning, unless `anticipation` covers it
#' or no adopter has an earlier one.
#'
#' `NA`, `Inf`, 0, `"never"`, codes such as 9999 and dates after the last period mean never treated. So do codes
#' such as -99 and 1900-01-01, with a warning, unless other groups are never treated. Where 0 is also a period,
#' it means that period if other groups have `NA` or `Inf`. Otherwise it means never, with a warning, if it is
#' the first period, and is refused if it is a later one.
#'
#' @section Periods and missing cells:
#' [hdid_data] says how periods are ordered. Numbers and dates also give their spacing, which may be uneven, but
#' event times and `anticipation` count periods.
#'
#' A group may lack outcomes in some periods, provided that this does not depend on what they would have been. A
#' cell's missing `treatment` is filled in if it follows from the group's other periods. Otherwise the cell is
#' left out with a warning.
#'
#' @section Covariates:
#' A term that is fixed within groups has a coefficient that may change over time, so that rural clinics can
#' follow a trend of their own. A term that varies has one coefficient, on its mean in each cell, and must not be
#' affected by the treatment. `pre(x)` is a group's mean before any group adopts, `post(x)` its mean over the
#' rest, and `change(x)` their difference.
#'
#' A panel has no baseline model, so the methods `"efficient"`, `"separate"` and `"shared"` are the same.
#'
#' @section Limits:
#' A panel may have up to 20,000 groups, 500 periods (150 with `effect = "exposure"`), 500,000 cells and 200
#' columns of covariates. Chains that have not mixed, as often with rare events, are run again for four times as
#' long, unless you set `chains`, `draws`, `warmup` or `thin`.
#'
#' @param formula A formula, `outcome ~ candidate covariates`. `~ 1` has none, and `~ .` has every column without
#'   another role.
#' @param treatment,adoption `NULL`, or strings. Give one: the column that is off or on, or a dose, in each
#'   period, or the column of each group's first treated period.
#' @param effect `"flexible"`, `"exposure"` or `"constant"`: see "Effects".
#' @param periods `NULL` for all periods, or a vector of those to use, earliest first.
#' @param anticipation A whole number: how many periods before adoption may already be affected. They count
#'   neither as untreated nor in the overall effect.
#' @param randomised `TRUE` if the adoption dates were assigned at random, so that adopters do not differ from
#'   the rest even in level. `treatment` must still be 0 in any baseline periods: it is not the trial's arm.
#' @param assignment `"unknown"`, `"outcomes"` or `"traits"`: see "How the groups were chosen".
#' @param trends `TRUE` or `FALSE`: whether each cohort may have a linear trend of its own.
#' @param cluster `NULL`, or a string: the column of larger units that hold the groups, such as states.
#' @param eligible `NULL`, or a string: the column that is `TRUE`, 1 or "yes" for those whom the treatment can
#'   reach, and `FALSE`, 0 or "no" for the others. See "Triple differences".
#' @param treated `NULL`, or the label of `treatment` that means treated, where that is unclear.
#' @param prior An object from [hdid_prior()]. It may have an `effect` only with `effect = "constant"`.
#' @param sampler `"collapsed"`, the only sampler for panels.
#' @inheritParams hdid_fit
#' @return A list of classes `hdid_panel` and `hdid_model`, which [saveRDS()] can store. It holds no individual's
#'   row, but keeps up to 100 columns that are fixed within groups. Read it with [hdid_effects()],
#'   [summary()][summary.hdid_panel], [plot()][plot.hdid_panel] and [tidy()][tidy.hdid_panel].
#' @seealso [hdid_placebo()] to check the interval on your own data, and
#'   [hdid_sensitivity()][hdid_sensitivity.hdid_panel] for departures from the controls' trend.
#' @examples
#' # Simulated clinics that become medical homes in different years
#' fit <- hdid_panel(ldl ~ rural + age,
#'   data = pcmh_years, group = "clinic", period = "year", adoption = "adopted",
#'   chains = 2, draws = 1000, seed = 1
#' )
#' fit
#' plot(fit)
#' hdid_effects(fit, by = "cohort")
#' @export
hdid_panel <- function(formula, data, group, period, treatment = NULL, adoption = NULL, effect = "flexible",
                       method = "double", periods = NULL, anticipation = 0, randomised = FALSE, ...,
                       treated = NULL, group_data = NULL, keep = NULL, n = NULL, sd = NULL, id = NULL,
                       weights = NULL, casemix = NULL, family = "gaussian", prior = hdid_prior(), sampler = "collapsed",
                       chains = 4, draws = 2000, warmup = 500, thin = 1,
                       seed = NULL, cores = getOption("mc.cores", 2), progress = interactive(),
                       assignment = "unknown", trends = FALSE, cluster = NULL, eligible = NULL) {
  check_no_dots(...)
  run_fitter("panel", environment(), match.call())
}
