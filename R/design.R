# A design: how simulated data arise. It holds the user's arguments as given;
# design_spec() checks and expands them.

#' Describe and simulate a study
#'
#' `hdid_design()` describes a study for [hdid_study()] or [hdid_bias()], `update()` changes it, and
#' `hdid_simulate()` draws one data set. The default is the paper's design (see [hdid_fit()]), with a covariate for
#' each combination of affecting the treatment, the baseline and the change.
#'
#' @details
#' Each group gets standard normal covariates `x` and then, on the scale of the link,
#'
#' ```
#' treatment = x exposure + N(0, 1)       (binary: 1 where this is above 0)
#' baseline  = baseline_level + treatment baseline_effect + x baseline + N(0, tau_baseline^2)
#' change    = trend + treatment effect + x change + N(0, tau_change^2)
#' ```
#'
#' With `adoption`, the design is a panel with one binary treatment. Groups that score higher in the first equation
#' adopt earlier, and each period brings a new change.
#'
#' @param groups A whole number: how many groups.
#' @param size Whole numbers: the individuals in a group and period. One number, one for each group or, with two
#'   periods, `list(before = , after = )`.
#' @param effect Numbers, which may be named: the true effect of each treatment. The other arguments about
#'   treatments take one value, or one for each.
#' @param exposure,baseline,change Numbers: each covariate's coefficients, or all `NULL` for no covariates.
#'   `exposure` may be a matrix with a column for each treatment.
#' @param tau_baseline,tau_change,tau_passing,tau_cluster Numbers: the standard deviations of the groups'
#'   unexplained baselines, changes and temporary shocks, and of the change that a cluster shares in each period.
#' @param sigma A number: the standard deviation of a group's Gaussian outcomes.
#' @param treatment `"continuous"` or `"binary"`.
#' @param ... For `update()`, the arguments to change. Otherwise must be empty.
#' @param baseline_effect,trend Numbers, as in the equations.
#' @param baseline_level A mean, probability or mean count. `NULL` means 0, one half or 1.
#' @param covariate_correlation,treatment_correlation A number or a matrix: the correlations between the covariates,
#'   and between the treatments' random parts.
#' @param overlap,correlation Numbers: the share of a group's individuals who are seen in every period, and the
#'   correlation of their outcomes (for events, of latent normal variables).
#' @param family `"gaussian"`, `"binomial"`, `"poisson"` or `"quasipoisson"`.
#' @param skewness A number. Unless it is 0, Gaussian outcomes become lognormal with this skewness.
#' @param effect_sd Numbers: the standard deviation of the groups' effects about `effect`.
#' @param treated_share `NULL` for half on average, or numbers: the share of groups treated (`NA` if continuous).
#' @param periods A whole number. More than two need `adoption`.
#' @param adoption `NULL`, or whole numbers with `NA` for never: the first treated periods, recycled over the
#'   groups.
#' @param randomised `TRUE` to assign those dates at random, and fit accordingly.
#' @param effect_growth A number: what each period since adoption adds to the effect.
#' @param assignment `"random"`, or what ranks the groups for treatment: their true baseline (`"traits"`) or last
#'   observed untreated mean (`"outcomes"`).
#' @param assignment_strength Numbers: the multiple of that rank's normal score that is added to the treatment's
#'   equation. Without covariates, 2 explains 80% of its variance.
#' @param clusters `NULL`, or a whole number: how many larger units hold a panel's groups.
#' @param by_cluster `TRUE` if whole clusters adopt together.
#' @param overdispersion A number. Counts of mean `m` are negative binomial with variance
#'   `m + overdispersion * m^2`. Quasi-Poisson amounts are gamma with variance `overdispersion * m^2`.
#' @param casemix,casemix_drift Numbers: what one standard deviation of an individual's `severity` adds to the
#'   outcome, and what a unit of treatment adds to newcomers' severity. A study then adjusts for it.
#' @return A list of class `hdid_design`. `hdid_simulate()` gives a data frame of individuals, with `group`,
#'   `period`, `treatment`, the outcome `y`, covariates `x1`, `x2`, ..., and any `severity`, `id` and `cluster`.
#' @seealso `vignette("planning")`
#' @order 1
#' @export
#' @examples
#' design <- hdid_design(treatment = "binary", treated_share = 0.2)
#' head(hdid_simulate(update(design, skewness = 8), seed = 1))
hdid_design <- function(groups = 50, size = 10, effect = 1,
                        exposure = c(1, 1, 1, 1, 0, 0, 0, 0),
                        baseline = c(1, 1, 0, 0, 1, 1, 0, 0),
                        change = c(1, 0, 1, 0, 1, 0, 1, 0),
                        tau_baseline = 1, tau_change = 1, sigma = 1, treatment = "continuous", ...,
                        baseline_effect = 0, baseline_level = NULL, trend = 0,
                        covariate_correlation = 0, treatment_correlation = 0,
                        overlap = 0, correlation = 0, family = "gaussian",
                        skewness = 0, effect_sd = 0, treated_share = NULL,
                        periods = 2, adoption = NULL, randomised = FALSE, effect_growth = 0, tau_passing = 0,
                        overdispersion = 0, casemix = 0, casemix_drift = 0,
                        assignment = "random", assignment_strength = 2,
                        clusters = NULL, tau_cluster = 0, by_cluster = TRUE) {
  check_no_dots(...)
  listed <- max(0, if (is.list(size)) lengths(size) else length(size))
  if (missing(groups) && listed > 2) {
    groups <- listed
  }
  if (missing(treatment) && !is.null(adoption)) {
    treatment <- "binary"
  }
  design <- structure(lapply(rlang::set_names(design_fields), get, envir = environment()), class = "hdid_design")
  design_spec(design)
  design
}

#' @rdname hdid_design
#' @importFrom stats update
#' @export
update.hdid_design <- function(object, ...) {
  changes <- list(...)
  if (!rlang::is_named2(changes) || anyDuplicated(names(changes))) {
    stop_hdid(
      "Each change to a design needs a name of its own.", "For example, `update(design, groups = 100)`.",
      class = "hdid_error_argument"
    )
  }
  arguments <- unclass(object)
  arguments[names(changes)] <- changes
  do.call(hdid_design, arguments, quote = TRUE)
}
