#' Fit a panel: many periods and staggered adoption
#'
#' Estimates the effect of one treatment that whole groups adopt at the same or different times. It is the mean
#' effect in the treated cells (a *cell* is one group in one period), with individuals counted equally.
#' `vignette("panel")` gives the model, and says how to choose `effect` and `assignment`.
#'
#' @section Adoption dates:
#' Write `adoption` as the period column is written or, beside calendar years, months or dates, as a finer date. A
#' group that adopts within a period counts as treated from the next. The partly treated period is left out, unless
#' `anticipation` covers it or no adopter has an earlier one.
#'
#' `NA`, `Inf`, 0, `"never"`, codes such as 9999 and dates after the last period mean never treated. So do codes
#' such as -99, unless other groups are never treated. Where 0 is also a period, write `NA` for never,
#' and 0 then means that period.
#'
#' If no group starts at a dose of 0, as with a minimum wage, a group usually counts as untreated while it keeps its
#' first dose. A missing `treatment` is filled in if it follows from the group's other periods. Periods may be
#' unevenly spaced, but event times and `anticipation` count periods.
#'
#' @section Covariates:
#' A term that is fixed within groups has a coefficient that changes over time, so that rural clinics can follow
#' their own trend. A term that varies has one coefficient, on its mean in each cell. `pre(x)` is a group's mean
#' before any group adopts, and `post(x)` its mean afterwards. There is no baseline model, so the methods
#' `"efficient"`, `"separate"` and `"shared"` are the same.
#'
#' @section Limits:
#' A panel may have up to 20,000 groups, 500 periods (150 with `effect = "exposure"`), 500,000 cells and 200 columns
#' of covariates.
#'
#' @section How long the chains run:
#' Unless you set `draws` or `thin`, each chain gives at least 2,000 draws. The chains then run on until the overall
#' effect's 95% limits have a Monte Carlo error of at most 0.04 of its standard deviation, and every R-hat in the
#' fit's diagnostics is under 1.01. They stop short of that after 3,000 to 8,000 iterations, as very heavy tails or
#' rare events may make them, and a note says if the limits are less precise. Chains that disagree start again,
#' with a longer warm-up.
#'
#' Such a run usually imputes a flexible effect four times in each iteration, so the other parameters' draws come in
#' fours. It is sized for the overall effect: to report `tau_walk`, `tau_course` and the other parts of the drift,
#' set `draws = 2000` or more, which gives each draw an iteration of its own.
#'
#' @param treatment,adoption `NULL`, or strings. Give one: the column that is off or on, or a dose, in each period,
#'   or the column of each group's first treated period.
#' @param effect `"flexible"` assumes nothing about the effect, `"exposure"` that it depends on the time since
#'   adoption, and `"constant"` that it depends on the current dose.
#' @param periods `NULL` for all periods, or a vector of those to use, earliest first.
#' @param anticipation A whole number: how many periods before adoption may already be affected. They count neither
#'   as untreated nor in the overall effect.
#' @param randomised `TRUE` if the adoption dates were assigned at random.
#' @param assignment What the groups were chosen for: `"unknown"`, `"outcomes"` or lasting `"traits"`.
#' @param trends `TRUE` to give the groups that adopt together a linear trend of their own. That needs two untreated
#'   periods, and widens the interval considerably.
#' @param cluster `NULL`, or a string: the column of larger units that hold the groups, such as states. At least 4
#'   are needed, and treatment may vary within them.
#' @param eligible `NULL`, or a string: for a triple difference, the column that is `TRUE`, 1 or "yes" for those
#'   whom the treatment can reach. The effect, covariates and predictions are theirs.
#' @param treated `NULL`, or the label of `treatment` that means treated.
#' @param prior An object from [hdid_prior()]. It may have an `effect` only with `effect = "constant"`.
#' @param sampler `"collapsed"`, the only sampler for panels.
#' @param formula,data,group,period,method,family,keep,group_data,n,sd,id,weights,casemix As in [hdid_fit()].
#' @param draws,warmup `NULL` to let hdid choose, or whole numbers as in [hdid_fit()]. Where the length is set, `NULL`
#'   means 2,000 draws and 500 iterations of warm-up.
#' @param chains,thin,seed,cores,progress The sampler's settings, as in [hdid_fit()].
#' @param ... Must be empty.
#' @return A list of classes `hdid_panel` and `hdid_model`, to read as for [hdid_fit()]. It holds no individual's
#'   row, but keeps up to 100 columns that are fixed within groups.
#' @examples
#' # Simulated clinics that become medical homes in different years
#' hdid_panel(ldl ~ rural + age,
#'   data = pcmh_years, group = "clinic", period = "year", adoption = "adopted", seed = 1
#' )
#' @export
hdid_panel <- function(formula, data, group, period, treatment = NULL, adoption = NULL, effect = "flexible",
                       method = "double", periods = NULL, anticipation = 0, randomised = FALSE, ...,
                       treated = NULL, group_data = NULL, keep = NULL, n = NULL, sd = NULL, id = NULL,
                       weights = NULL, casemix = NULL, family = "gaussian", prior = hdid_prior(), sampler = "collapsed",
                       chains = 4, draws = NULL, warmup = NULL, thin = 1,
                       seed = NULL, cores = getOption("mc.cores", 2), progress = interactive(),
                       assignment = "unknown", trends = FALSE, cluster = NULL, eligible = NULL) {
  check_no_dots(...)
  run_fitter("panel", environment(), match.call())
}
