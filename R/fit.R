#' Fit a hierarchical difference-in-differences model
#'
#' Estimates the effect of a treatment given to whole groups (clinics, schools) from individuals
#' measured before and after it. They need not be the same individuals both times. Each group has a
#' true mean before (its baseline) and a true change. The *baseline model* and the *change model*
#' regress these on the treatment and on the covariates that `method` selects. The effect is the
#' treatment's coefficient in the change model.
#'
#' @section Methods:
#' | `method` | The covariates that it adjusts for |
#' |---|---|
#' | `"efficient"` | Those that predict the change; the baseline model chooses among them. |
#' | `"separate"` | Those that predict the change; the baseline model chooses its own independently. |
#' | `"shared"` | One set, which is selected for both models together. |
#' | `"sufficient"` | Those that predict both the treatment and the change. |
#' | `"double"` | Those that predict the treatment or the change. The safest against weak confounders. |
#' | `"full"` | All of them. |
#' | `"null"` | None of them. |
#'
#' `vignette("methods", package = "hdid")` gives the model, its assumptions and
#' how to choose.
#'
#' [hdid_individuals] gives the rules for `casemix`, `weights`, counts, `modifiers`
#' and imputed data.
#'
#' @section How the groups were chosen:
#' The default, `assignment = "traits"`, takes the treated groups to differ in something lasting, so
#' that a gap between the baselines would have stayed. That is wrong if they were chosen for a bad or
#' good first period, since extreme results fade by themselves. `assignment = "outcomes"` allows for
#' this. It compares groups with the same observed baseline, as an analysis of covariance does: the
#' change model gains the terms `pre(y)` and `curve(pre(y))`, and the baseline model loses the
#' treatment. It is wrong in turn if lasting traits did the choosing. Both are right after a lottery.
#'
#' Two periods cannot show which holds. So where the baselines differ enough to matter, the fit
#' prints both estimates, and warns unless you named `assignment`.
#'
#' @section Notes and warnings:
#' Whatever is dropped from the data is reported in a message, which is also kept in the fit and
#' printed with it.
#'
#' The fit warns of poor convergence if an effect has an R-hat above 1.01 or an effective sample
#' size below 400. It also warns if a tau (a standard deviation between groups) or a covariate's
#' inclusion indicator has an R-hat above 1.05 or an effective sample size below 100.
#'
#' A binomial or Poisson fit warns if an arm has no events, or only events, in a
#' period. The data then cannot bound the ratio: use the Gaussian family for a
#' difference, or give the effect a prior with [hdid_prior()].
#'
#' @section Limits:
#' The draws may take up to 4 GB. A model may have up to 1,000 columns that are always included,
#' without selection. [hdid_data] gives the limits on the data. `id` needs the default prior;
#' `sampler = "gibbs"` needs `family = "gaussian"` and no `id`.
#'
#' @param formula A formula, `outcome ~ candidate covariates`. `~ 1` has none, and `~ .` has every
#'   column without another role. A covariate that is constant within groups is used as it is, and
#'   any other enters as the change in its group mean (with `id`, a fixed characteristic of
#'   individuals, such as sex, enters as its group mean in the first period); `pre(x)`, `post(x)`
#'   and `change(x)` choose explicitly. See [hdid_data].
#' @param data A data frame with one row for each individual and period or, with
#'   `n` and `sd`, one for each group and period. After multiple imputation, a `mids`
#'   object from the mice package, or a list of completed data frames. Or a design from the survey
#'   package: see [hdid_individuals].
#' @param group,period Strings: the columns that hold the group and the period.
#' @param treatment A character vector: the column, or columns, of the treatment.
#'   One that is constant within a group is used as it is, and one that differs
#'   between the periods enters as after minus before.
#' @param method A string from the table below, or an object from
#'   [hdid_adjust()] or [hdid_rule()].
#' @param ... Must be empty. The arguments after it need their full names.
#' @param periods `NULL`, or a vector `c(before, after)` of two values of the
#'   period column. Needed where there are more than two, or their order is
#'   unclear.
#' @param treated `NULL`, or the label that means treated, where the treatment
#'   is text or a factor and that is unclear. With several treatments, a vector
#'   named by treatment.
#' @param group_data `NULL`, or a data frame of further columns, with one row for
#'   each group or each group and period.
#' @param keep `NULL`, or a one-sided formula of terms that are always in every
#'   model.
#' @param n,sd `NULL`, or strings: the columns of sample sizes and standard
#'   deviations, where each row of `data` summarises a group and period and the
#'   outcome is its mean. `n` alone, such as a population, sets the rows' relative precision.
#' @param id `NULL`, or a string: the column that names individuals, where some
#'   are seen in both periods. Their correlation is then modelled, which narrows
#'   the interval.
#' @param weights `NULL`, or a string: the column of sampling or matching weights. See
#'   [hdid_individuals]. For a binomial proportion it is
#'   the number of trials, as in [glm()].
#' @param casemix `NULL`, or a one-sided formula of the individuals' own covariates, such
#'   as `~ age + sex`. Each individual is adjusted for them. The treatment must not
#'   affect them.
#' @param modifiers `NULL`, or a one-sided formula of terms that describe whole groups, such
#'   as `~ rural`, by which the effect may differ. Read the effects with [hdid_effects()].
#' @param assignment `"traits"` or `"outcomes"`: what decided which groups were treated. See below.
#' @param family `"gaussian"`; `"binomial"` for a logit model of a 0/1 outcome or of
#'   `cbind(successes, failures)`; `"poisson"` for counts, with `offset(log(time))` in the formula
#'   where their times differ; or `"quasipoisson"` for a ratio of means of costs, or of any outcome
#'   that is zero or more. `binomial()` and the like work too.
#' @param prior An object from [hdid_prior()] or [hdid_prior_paper()].
#' @param sampler `"collapsed"`, or `"gibbs"` for the paper's sampler, which mixes
#'   more slowly.
#' @param chains,draws,warmup,thin Whole numbers: the number of chains; the number of draws to keep
#'   from each; the number of iterations to discard at the start; and the number of iterations to
#'   run for each draw that is kept.
#' @param seed A whole number, or `NULL` to take a seed from R's random number generator, so that
#'   [set.seed()] works. Giving a number leaves the state of R's generator unchanged.
#' @param cores A whole number: the most threads to use. The draws do not depend
#'   on it.
#' @param progress `TRUE` or `FALSE`: whether a long fit shows a progress bar.
#' @return An object of classes `hdid_fit` and `hdid_model`:
#'   a plain list of group summaries and
#'   draws, with no copy of the individual rows, which [saveRDS()] can store. Read
#'   it with [summary()][summary.hdid_fit], [tidy()][tidy.hdid_fit],
#'   [plot()][plot.hdid_fit], [hdid_inclusion()], [hdid_groups()] and
#'   [posterior::as_draws()].
#' @references Normington, J., Lock, E. F., Murray, T. A. and Carlin, C. (2019).
#'   Bayesian variable selection in hierarchical difference-in-differences
#'   models. \doi{10.48550/arXiv.1910.07017}
#' @seealso [hdid_compare()] for several methods side by side, and
#'   [hdid_sensitivity()] for unmeasured confounding.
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
