#' Fit a difference in differences of two periods
#'
#' Estimates the effect of a treatment given to whole groups, from individuals measured before and after it. The
#' *baseline model* and the *change model* regress each group's true first mean, and its true change, on the
#' treatment and the selected covariates. The effect is the treatment's coefficient in the change model.
#'
#' `vignette("methods")` gives the model, and says how to choose `method` and `assignment`. For more periods, use
#' [hdid_panel()].
#'
#' @param formula A formula, `outcome ~ candidate covariates`. `~ 1` has none, and `~ .` has every column without
#'   another role.
#' @param data A data frame (see [hdid_data]), or imputed data or a survey design (see [hdid_individuals]).
#' @param group,period Strings: the columns of the group and the period.
#' @param treatment A character vector: the column of each treatment.
#' @param method `"efficient"`, `"double"`, `"separate"`, `"shared"`, `"sufficient"`, `"full"`, `"null"`, or an
#'   object from [hdid_adjust()] or [hdid_rule()]. `"double"` is the safest against weak confounders.
#' @param ... Must be empty.
#' @param periods `NULL`, or a vector `c(before, after)`.
#' @param treated `NULL`, or the label that means treated. With several treatments, a vector named by treatment.
#' @param group_data `NULL`, or a data frame of further columns, by group or by group and period.
#' @param keep `NULL`, or a one-sided formula of terms that are in every model.
#' @param n,sd `NULL`, or strings: the columns of sample sizes and standard deviations, where rows are means.
#' @param id,weights `NULL`, or strings: the columns that name and weight the individuals. See [hdid_individuals].
#' @param casemix `NULL`, or a one-sided formula of covariates for which each individual is adjusted.
#' @param modifiers `NULL`, or a one-sided formula of groups' terms by which the effect may differ.
#' @param assignment `"traits"` if the groups were chosen for lasting traits, or `"outcomes"` if for their first
#'   period's outcomes.
#' @param family `"gaussian"`, `"binomial"`, `"poisson"`, `"quasipoisson"`, or such a family object.
#' @param prior An object from [hdid_prior()] or [hdid_prior_paper()].
#' @param sampler `"collapsed"`, or the paper's slower `"gibbs"`, which needs the Gaussian family and no `id`.
#' @param chains,draws,warmup,thin Whole numbers: the chains, the draws kept from each (up to 4 GB in all), the
#'   iterations discarded first, and the iterations for each draw kept.
#' @param seed A whole number, or `NULL` to follow [set.seed()].
#' @param cores A whole number: the most threads to use. It does not affect the result.
#' @param progress `TRUE` to show a progress bar.
#' @return A list of classes `hdid_fit` and `hdid_model`, which holds no individual's row and which [saveRDS()] can
#'   store. Read it with [summary()][summary.hdid_fit], [tidy()][tidy.hdid_fit], [plot()][plot.hdid_fit] and
#'   [hdid_effects()].
#' @references Normington, J., Lock, E. F., Murray, T. A. and Carlin, C. (2019). Bayesian variable selection in
#'   hierarchical difference-in-differences models. \doi{10.48550/arXiv.1910.07017}
#' @examples
#' # Simulated clinics, with different patients in 2008 and 2017
#' hdid_fit(ldl ~ age + female + ivd + pre(score),
#'   data = pcmh, group = "clinic", period = "year", treatment = "score", seed = 1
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
