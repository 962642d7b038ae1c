#' Fit a difference in differences of two periods
#'
#' @description
#' Estimates the effect of a treatment given to whole groups (clinics, schools) from individuals measured before
#' and after it. They need not be the same individuals both times. For more periods, use [hdid_panel()].
#'
#' The *baseline model* and the *change model* regress each group's true mean before, and its true change, on the
#' treatment and the selected covariates. The effect is the treatment's coefficient in the change model: the
#' effect in a typical group. [hdid_effects()] averages it over individuals.
#'
#' @section Methods:
#' | `method` | The covariates that it adjusts for |
#' |---|---|
#' | `"efficient"` | Those that predict the change; the baseline model chooses among them. |
#' | `"separate"` | Those that predict the change; the baseline model chooses its own. |
#' | `"shared"` | One set, selected for both models together. |
#' | `"sufficient"` | Those that predict both the treatment and the change. |
#' | `"double"` | Those that predict either. The safest against weak confounders. |
#' | `"full"`, `"null"` | All of them, or none. |
#'
#' `vignette("methods", package = "hdid")` gives the model and says how to choose.
#'
#' @section How the groups were chosen:
#' `assignment = "traits"` assumes that a gap between the baselines would have stayed. That is wrong if groups
#' were chosen for a bad or good first period, since extreme results fade. `"outcomes"` compares groups with the
#' same observed baseline, as an analysis of covariance does: the change model gains `pre(y)` and
#' `curve(pre(y))`, and the baseline model loses the treatment. It is wrong if lasting traits did the choosing.
#' Both are right after a lottery.
#'
#' Two periods cannot show which holds. So where the baselines differ enough to matter, the fit prints both
#' estimates, and warns unless you named `assignment`.
#'
#' @section Warnings and limits:
#' The fit warns if an effect has an R-hat above 1.01 or an effective sample size below 400. For a tau (a
#' standard deviation between groups) or an inclusion indicator, the limits are 1.05 and 100.
#'
#' If an arm has no events, or only events, in a period, the data cannot bound a ratio. Use the Gaussian family
#' for a difference, or give the effect a prior. `vignette("troubleshooting")` explains the other warnings.
#'
#' The draws may take up to 4 GB, and up to 1,000 columns may be included without selection.
#'
#' @param formula A formula, `outcome ~ candidate covariates`. `~ 1` has none, and `~ .` has every column without
#'   another role. A covariate that differs between the periods usually enters as the change in its group mean:
#'   see [hdid_data].
#' @param data A data frame with a row for each individual and period, or each group and period: see [hdid_data].
#'   Or imputed data or a survey design: see [hdid_individuals].
#' @param group,period Strings: the columns of the group and the period.
#' @param treatment A character vector: the column of each treatment. One that differs between the periods enters
#'   as after minus before.
#' @param method A string from the table in [hdid_fit()], or an object from [hdid_adjust()] or [hdid_rule()].
#' @param ... Must be empty.
#' @param periods `NULL`, or a vector `c(before, after)` of periods, where there are more than two or their order
#'   is unclear.
#' @param treated `NULL`, or the label that means treated, where that is unclear. With several treatments, a
#'   vector named by treatment.
#' @param group_data `NULL`, or a data frame of further columns, with a row for each group or each group and
#'   period.
#' @param keep `NULL`, or a one-sided formula of terms that are always in every model.
#' @param n,sd `NULL`, or strings: the columns of sample sizes and standard deviations, where the outcome is a
#'   group's mean. `n` alone, such as a population, sets the rows' relative precision.
#' @param id `NULL`, or a string: the column that names individuals, where some are seen more than once.
#' @param weights `NULL`, or a string: the column of sampling, population or matching weights (see
#'   [hdid_individuals]), or of a binomial proportion's trials.
#' @param casemix `NULL`, or a one-sided formula of covariates for which each individual is adjusted, such as
#'   `~ age + sex`. The treatment must not affect them.
#' @param modifiers `NULL`, or a one-sided formula of groups' terms by which the effect may differ, such as
#'   `~ rural`.
#' @param assignment `"traits"` or `"outcomes"`: see "How the groups were chosen".
#' @param family `"gaussian"`; `"binomial"` for a logit model; `"poisson"` for counts; or `"quasipoisson"` for a
#'   ratio of means of costs and the like. Family objects work too.
#' @param prior An object from [hdid_prior()] or [hdid_prior_paper()].
#' @param sampler `"collapsed"`, or `"gibbs"` for the paper's sampler, which mixes more slowly and needs the
#'   Gaussian family and no `id`.
#' @param chains,draws,warmup,thin Whole numbers: the chains, the draws kept from each, the iterations discarded
#'   first, and the iterations for each draw kept.
#' @param seed A whole number, which leaves R's generator untouched, or `NULL` to follow [set.seed()].
#' @param cores A whole number: the most threads to use. The result does not depend on it.
#' @param progress `TRUE` or `FALSE`: whether to show a progress bar.
#' @return A list of classes `hdid_fit` and `hdid_model`, which holds no individual's row and which [saveRDS()]
#'   can store. Read it with [summary()][summary.hdid_fit], [tidy()][tidy.hdid_fit], [plot()][plot.hdid_fit] and
#'   [hdid_effects()].
#' @references Normington, J., Lock, E. F., Murray, T. A. and Carlin, C. (2019). Bayesian variable selection in
#'   hierarchical difference-in-differences models. \doi{10.48550/arXiv.1910.07017}
#' @seealso [hdid_individuals] for `casemix`, `id`, `modifiers`, counts and costs; [hdid_compare()] for several
#'   methods side by side; and [hdid_sensitivity()] for unmeasured confounding.
#' @examples
#' # Simulated clinics, with different patients in 2008 and 2017
#' fit <- hdid_fit(ldl ~ age + female + ivd + pre(score),
#'   data = pcmh, group = "clinic", period = "year", treatment = "score", seed = 1
#' )
#' fit
#' confint(fit, "score")
#'
#' # A binary outcome
#' hdid_fit(at_goal ~ age + tobacco + ivd,
#'   data = pcmh, group = "clinic", period = "year", treatment = "score",
#'   family = "binomial", seed = 1
#' )
#' @export
hdid_fit <- function(formula, data, group, period, treatment, method = "efficient", ...,
                     periods = NULL, treated = NULL, group_data = NULL, keep = NULL,
                     n = NULL, sd = NULL, id = NULL, weights = NULL, casemix = NULL, modifiers = NULL,
                     assignment = "traits", family = "gaussian", prior = hdid_prior(), sampler = "collapsed",
                     chains = 4, draws = 2000, warmup = 500, thin = 1,
                     seed = NULL, cores = getOption("mc.cores", 2), progress = interactive()) {
  check_no_dots(...)
  run_fitter("fit", environment(), match.call())
}
