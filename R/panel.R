#' Fit a panel: many periods and staggered adoption
#'
#' Estimates the effect of a treatment that whole groups (clinics, states) adopt
#' at the same or different times, from outcomes in any number of periods. The
#' model learns how far untreated groups drift apart, so it gives an interval even
#' when only one group is treated. A *cell* is one group in one period.
#'
#' @section Effects:
#' | `effect` | What it assumes | Use it for |
#' |---|---|---|
#' | `"flexible"` | Nothing. Each treated cell is compared with what the untreated cells predict. | Most studies |
#' | `"exposure"` | One mean effect for each time since adoption. | Stepped-wedge trials |
#' | `"constant"` | One mean effect for each unit of treatment. | Doses; treatments that switch off |
#'
#' The overall effect is the mean over the treated cells, with individuals counted
#' equally. [hdid_effects()] gives other means, and the event study. A flexible
#' effect needs an untreated period in the group and an untreated group in the
#' period; a note counts the cells that lack either. The fit warns when the data
#' contradict `effect = "constant"`. `vignette("panel", package = "hdid")` gives
#' the model, and measures how often its intervals cover.
#'
#' @section How the groups were chosen:
#' Programmes often go to the groups that had a bad year, or where things were getting worse. Such
#' groups would have recovered, or gone on worsening, without the programme.
#'
#' | `assignment` | Use it when | What the model assumes |
#' |---|---|---|
#' | `"unknown"` | You are not sure. | Adopters may differ in level, trend or recent outcomes, as the data say. |
#' | `"outcomes"` | They were chosen by these data's outcomes, or by lot. | They are like others with that history. |
#' | `"traits"` | They were chosen by lasting traits. | They differ in level alone, so trends are parallel. |
#'
#' The last two give narrower intervals, which are wrong if the assumption is. [hdid_compare()] sets
#' all three side by side. With `randomised = TRUE`, the adopters do not differ from the rest.
#'
#' None of the three allows for a steady trend that goes on for the adopters alone, whatever their
#' outcomes. `trends = TRUE` does. It needs two untreated periods before each adoption, and widens
#' the interval considerably.
#'
#' @section Larger units:
#' Counties of one state, or clinics of one system, move together. If the larger unit also decides
#' who is treated, an interval that ignores it is far too narrow. With `cluster`, each such unit has a
#' drift that its groups share. Treatment may be set by cluster or vary within clusters. Contrasts,
#' leads, sensitivity analyses, placebos and cross-validation then allow for the clusters too. At
#' least 4 are needed, and one may be the only one treated. Without `cluster`, the fit warns of a
#' column that looks like one.
#'
#' @section Triple differences:
#' Those whom the treatment cannot reach show what else happened in their group. With `eligible`, the
#' model is of the gap between the two subgroups on the scale of the link, so the treated groups may
#' have any trend or shock that both subgroups share. The effect is on the eligible. The treatment
#' and the covariates are read from their rows, and predictions are for them. A cell needs both
#' subgroups. They count as sampled independently, so with a survey whose sampling units hold both, the
#' interval is usually too wide.
#'
#' @section Adoption dates:
#' Write `adoption` as the period column is written. Beside years, months or dates, it may also be
#' a finer date; years are then calendar years, and a date is the same in every time zone. `NA`,
#' `Inf`, 0, `"never"`, codes such as 9999 and any date after the last period mean never treated.
#' So do codes such as -99 and 1900-01-01, with a warning, unless other groups are never treated.
#'
#' A group that adopts within a period counts as treated from the next. The partly treated period is
#' left out with a warning, unless `anticipation` covers it or no adopter has an earlier one.
#'
#' An adoption date of 0 is ambiguous if 0 is also one of the periods. If other groups have `NA` or
#' `Inf`, it is read as period 0. If none do and 0 is the first period, it is read as never treated,
#' with a warning. If none do and 0 is a later period, it is refused.
#'
#' @section Periods and missing cells:
#' Numbers, dates and ordered factors give the order of the periods, and anything else needs
#' `periods`. Alphabetical order is never used. Numbers and dates also give the time between
#' periods, which may be uneven. Event times and `anticipation` count periods, however long they
#' are.
#'
#' A group may lack outcomes in some periods, provided that this does not depend on what they would
#' have been. Where `treatment` is missing in a whole cell, it is filled in if its value follows
#' from the group's other periods, and otherwise the cell is left out with a warning.
#'
#' @section Covariates:
#' A term that is fixed within each group has a coefficient that may change over time, so that rural
#' clinics, say, can follow a trend of their own. A term that varies has one coefficient, on its
#' mean in each cell, and must not be affected by the treatment. `pre(x)` is a group's mean over the
#' periods before any group adopts, `post(x)` its mean over the rest, and `change(x)` their
#' difference. [hdid_data] gives the other rules by which data are read.
#'
#' Each group has its own unrestricted level, so there is no baseline model, and the methods
#' `"efficient"`, `"separate"` and `"shared"` are the same.
#'
#' @section Limits:
#' If the chains have not mixed, and you gave none of `chains`, `draws`, `warmup` and `thin`, they are run
#' once more for four times as long. Rare events often need that.
#'
#' A panel may have up to 20,000 groups, 500 periods (150 with
#' `effect = "exposure"`), 500,000 cells and 200 columns of covariates. It has one
#' treatment.
#'
#' @param formula A formula, `outcome ~ candidate covariates`. `~ 1` has none, and
#'   `~ .` has every column without another role.
#' @param data A data frame with one row for each individual and period, or one for
#'   each group and period. After multiple imputation, a `mids` object or a list of
#'   completed data frames. Or a design from the survey package: see [hdid_individuals].
#' @param weights `NULL`, or a string: the column of sampling, population or matching weights. They
#'   weight the means within each cell, the treated cells in the overall effect, and the controls. See
#'   [hdid_individuals], which also covers `casemix`, counts and imputed data.
#' @param treatment `NULL`, or a string: the column that is off or on, or a dose, in
#'   each period. Give this or `adoption`. If no group starts at a dose of 0, as with a minimum wage,
#'   a group counts as untreated while it keeps its first dose. A message says which reading was taken.
#' @param adoption `NULL`, or a string: the column with each group's first treated
#'   period.
#' @param effect `"flexible"`, `"exposure"` or `"constant"`: see below.
#' @param method A string from the table in [hdid_fit()], or an object from
#'   [hdid_adjust()] or [hdid_rule()].
#' @param periods `NULL` for all periods, or a vector of the values of the period
#'   column to use, earliest first.
#' @param anticipation A whole number: how many periods before adoption may already be affected.
#'   Those periods are not used as untreated periods, and are not included in the overall effect.
#' @param randomised `TRUE` if the adoption dates were assigned at random, as in a stepped-wedge
#'   trial. The estimate then also uses comparisons between the levels of different groups.
#'   `treatment` must still be 0 in any baseline periods: it is not the trial's arm.
#' @param assignment `"unknown"`, `"outcomes"` or `"traits"`: how the treated groups were chosen.
#'   See "How the groups were chosen".
#' @param trends `TRUE` or `FALSE`: whether each cohort may have a linear trend of its own.
#' @param cluster `NULL`, or a string: the column of larger units that hold the groups, such as states
#'   or health systems. See "Larger units".
#' @param eligible `NULL`, or a string: the column that is `TRUE`, 1 or "yes" for those in a group whom
#'   the treatment can reach, and `FALSE`, 0 or "no" for the others. See "Triple differences".
#' @param treated `NULL`, or the label of `treatment` that means treated, where that
#'   is unclear.
#' @param id `NULL`, or a string: the column that names individuals, where some are
#'   seen in more than one period. Cells' means are then adjusted for who was present.
#' @param prior An object from [hdid_prior()]. It may have an `effect` only with
#'   `effect = "constant"`.
#' @param sampler `"collapsed"`, the only sampler for panels.
#' @inheritParams hdid_fit
#' @return An object of classes `hdid_panel` and `hdid_model`:
#'   a plain list of cell summaries and draws, which
#'   [saveRDS()] can store. It holds no individual's row, but keeps up to 100 of the data's columns
#'   that are fixed within groups, for [hdid_effects()]. Read it with [hdid_effects()],
#'   [summary()][summary.hdid_panel], [plot()][plot.hdid_panel] and [tidy()][tidy.hdid_panel].
#' @seealso [hdid_placebo()] to check the interval on your own data, and
#'   [hdid_sensitivity()][hdid_sensitivity.hdid_panel] for trends that are not parallel.
#' @examples
#' # Simulated clinics that become medical homes in different years
#' fit <- hdid_panel(ldl ~ rural + age,
#'   data = pcmh_years, group = "clinic", period = "year", adoption = "adopted", seed = 1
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
