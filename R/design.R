# A design: how simulated data arise. It holds the user's arguments as given;
# design_spec() checks and expands them.

#' Describe a study to simulate
#'
#' Pass a design to [hdid_simulate()] for one data set, to [hdid_study()] for power, bias and coverage, or to
#' [hdid_bias()]. The default is that of Normington and others (2019), with eight covariates: one for each
#' combination of affecting the treatment, the baseline and the change.
#'
#' @details
#' Each group gets standard normal covariates `x`, and then
#'
#' ```
#' treatment = x exposure + N(0, 1)       (binary: 1 where this is above 0)
#' baseline  = baseline_level + treatment baseline_effect + x baseline + N(0, tau_baseline^2)
#' change    = trend + treatment effect + x change + N(0, tau_change^2)
#' ```
#'
#' Here `x exposure` is the sum of the covariates times their coefficients. A group's mean is its baseline, and
#' then its baseline plus its change. These are log odds for a binomial design. They are log rates for a Poisson
#' one, in which each individual has one unit of time.
#'
#' @section How groups are chosen:
#' Unless `assignment` is `"random"`, the groups are ranked, and `assignment_strength` times the normal score of
#' the rank is added to `x exposure + N(0, 1)`. `"traits"` ranks them by their true baseline, so the chosen
#' groups keep their distance. `"outcomes"` ranks them by their last observed mean before treatment, which holds
#' sampling error and any passing shock, so they drift back. This is the truth; the `assignment` of
#' [hdid_study()] is what the analysis assumes.
#'
#' @section Many periods:
#' With `adoption`, the design is a panel, with one binary treatment and the same `size` in every period. Groups
#' with a higher `x exposure + N(0, 1)` get the earlier dates, and `baseline_effect` applies to all that are ever
#' treated. In each period a group moves by `trend + x change + N(0, tau_change^2)`.
#'
#' @param groups A whole number: how many groups. By default, the length of `size` if that has one for each.
#' @param size Whole numbers: the individuals in a group and period. One number, one for each group, or
#'   `list(before = , after = )` of either.
#' @param effect Numbers: the true effect of each treatment. Any names name their columns.
#' @param exposure,baseline,change Numbers, one or one for each covariate: its coefficient in the treatment,
#'   baseline and change. Set all three to `NULL` for no covariates, as few groups may need. `exposure` may be a
#'   matrix with a column for each treatment.
#' @param tau_baseline,tau_change,tau_passing,tau_cluster Numbers, zero or more: the standard deviations of the
#'   groups' unexplained baselines and changes, of a group's temporary shock in each period, and of the lasting
#'   change that a cluster's groups share in each period.
#' @param sigma A positive number: the standard deviation of a group's Gaussian outcomes.
#' @param treatment `"continuous"` or `"binary"`, one or one for each treatment.
#' @param ... For `update()`, the arguments to change, by name. Otherwise must be empty.
#' @param baseline_effect Numbers, one or one for each treatment: its coefficient in the baseline.
#' @param baseline_level,trend Numbers: the mean before, and the mean change, where the covariates and treatment
#'   are zero. The first is a mean, probability or mean count, and `NULL` means 0, one half or 1.
#' @param covariate_correlation,treatment_correlation A number for every pair, or a matrix: the correlations
#'   between the covariates, and between the random parts of the treatments.
#' @param overlap A number from 0 to 1: the share of a group's individuals (in its smaller period) who are seen
#'   in every period.
#' @param correlation A number between -1 and 1: the correlation of an individual's outcomes within the group.
#'   For events, it is that of latent normal variables.
#' @param family `"gaussian"`, `"binomial"`, `"poisson"` or `"quasipoisson"`.
#' @param skewness A number from -100 to 100. Unless it is 0, Gaussian outcomes become lognormal with this
#'   skewness, and keep their mean and `sigma`. Costs often have 5 to 30.
#' @param effect_sd Numbers, zero or more, one or one for each treatment: the standard deviation of the groups'
#'   normal effects about `effect`, which stays the value to cover.
#' @param treated_share `NULL` to treat half of the groups on average, or numbers between 0 and 1, one or one for
#'   each treatment: the share that is treated, from the highest `x exposure + N(0, 1)` down. Give `NA` for a
#'   continuous treatment.
#' @param periods A whole number. More than two need `adoption`.
#' @param adoption `NULL`, or whole numbers from 2 to `periods`, with `NA` for never: the first treated periods,
#'   recycled over the groups. `c(3, 5, NA, NA)` treats a quarter from period 3 and a quarter from period 5.
#' @param randomised `TRUE` to assign those dates at random, and fit accordingly.
#' @param effect_growth A number: what each further period since adoption adds to the effect.
#' @param assignment `"random"`, `"outcomes"` or `"traits"`: see "How groups are chosen".
#' @param assignment_strength Numbers, one or one for each treatment. Positive ones favour high groups. With no
#'   covariates, 2 explains 80% of the variance in who is chosen, and 100 nearly all.
#' @param clusters `NULL`, or a whole number: how many larger units hold a panel's groups. A study's fits use
#'   them.
#' @param by_cluster `TRUE` or `FALSE`: whether whole clusters adopt together.
#' @param overdispersion A number, zero or more. Poisson counts of mean `m` become negative binomial, with
#'   variance `m + overdispersion * m^2`. A quasi-Poisson design needs it above zero, and has gamma amounts of
#'   variance `overdispersion * m^2`.
#' @param casemix,casemix_drift Numbers: what one standard deviation of an individual's lasting `severity` adds
#'   to the outcome, on the scale of the link; and what one unit of the first treatment adds to newcomers' mean
#'   severity. Unless both are zero, a study fits with `casemix = ~ severity`.
#' @return A list of class `hdid_design`.
#' @family simulation
#' @export
#' @examples
#' hdid_design()
#'
#' # Clinics of unequal size that keep half of their patients
#' clinics <- hdid_design(
#'   size = rep(c(20, 50, 120), 10), effect = -0.3, treatment = "binary",
#'   exposure = c(0.5, 0), baseline = c(0.4, 0.2), change = c(0.1, 0),
#'   tau_baseline = 0.4, tau_change = 0.2, overlap = 0.5, correlation = 0.6
#' )
#' update(clinics, effect = 0)
#'
#' # Skewed costs, a fifth of the clinics treated, and an effect that varies between them
#' update(clinics, skewness = 8, treated_share = 0.2, effect_sd = 0.2)
#'
#' # The quarter of the clinics with the highest means before get the programme
#' update(clinics, assignment = "outcomes", assignment_strength = 100, treated_share = 0.25)
#'
#' # A stepped wedge of 12 clusters
#' hdid_design(
#'   groups = 12, size = 20, periods = 5, adoption = 2:5, randomised = TRUE, effect = 0.3,
#'   exposure = NULL, baseline = NULL, change = NULL,
#'   tau_baseline = 0.2, tau_change = 0, tau_passing = 0.1
#' )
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
#' @param object A design.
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
