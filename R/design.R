# A design: how simulated data arise. It holds the user's arguments as given;
# design_spec() checks and expands them.

#' Describe a study to simulate
#'
#' A design says how simulated data arise. Pass it to [hdid_simulate()] for one data set,
#' [hdid_study()] for power, bias and coverage, or [hdid_bias()] for the bias of leaving covariates
#' out. The defaults are the design of Normington, Lock, Murray and Carlin: a covariate may or may
#' not affect each of the treatment, the baseline and the change, and there are eight covariates,
#' one for each combination.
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
#' Here `x exposure` is the sum of the covariates times their coefficients in `exposure`, and the
#' other products are read in the same way. The individuals' outcomes are normal with standard
#' deviation `sigma`. Their mean is the baseline in the first period, and the baseline plus the
#' change in the second; `tau_passing` adds a temporary shock to each.
#' With `family = "binomial"` the baseline and change are log odds, so
#' `effect` is a log odds ratio, and each individual is 0 or 1. With `"poisson"` they are log rates,
#' and each individual has a count over one unit of time. Unless `treated_share` is given, a binary
#' treatment reaches half of the groups on average, and the number varies from one data set to the
#' next.
#'
#' @section How groups are chosen:
#' Programmes often go to the groups that look worst. With `assignment` other than `"random"`, the
#' groups are ranked, and `assignment_strength` times the normal score of its rank is added to each
#' group's `x exposure + N(0, 1)`.
#'
#' | `assignment` | The groups are ranked by | Left untreated, the chosen groups would |
#' |---|---|---|
#' | `"traits"` | their lasting `baseline`, which the data show only with noise | keep their distance |
#' | `"outcomes"` | their observed mean before treatment | drift back towards the rest |
#'
#' They drift back because an observed mean holds sampling error and, with `tau_passing`, a real but
#' temporary shock. In a panel, each cohort is chosen from the groups that are left, by their means
#' in the period before it adopts. The `assignment` of [hdid_study()] and [hdid_bias()] says what the
#' analysis assumes, which need not be the truth.
#'
#' @section Many periods:
#' With `periods` and `adoption`, the design is a panel, which [hdid_study()] fits by
#' [hdid_panel()]. The dates in `adoption` are recycled until there is one for every group. Groups
#' with a higher `x exposure + N(0, 1)` get the earlier dates, or with `randomised = TRUE` the dates
#' are assigned at random. For a stepped wedge of 12 clusters in four steps, give
#' `groups = 12, periods = 5, adoption = 2:5, randomised = TRUE`.
#'
#' A group starts from its baseline, in which `baseline_effect` applies if it is ever treated. From
#' each period to the next it moves by `trend + x change + N(0, tau_change^2)`. In each period it
#' also gets a temporary shock, with standard deviation `tau_passing`. From adoption on, the group
#' also has its own `effect`, which rises by `effect_growth` in each later period.
#'
#' The default design has eight covariates. A design with few clusters cannot estimate so many under
#' `method = "full"`. For no covariates, set `exposure`, `baseline` and `change` to `NULL`.
#'
#' A panel has one binary treatment. Its `size` is the same in every period, and
#' `overlap` is the share of individuals seen in all of them.
#'
#' @param groups Whole number: how many groups. Where `size` has an entry for each
#'   group, the default is their number.
#' @param size Whole numbers: individuals in a group in each period. One number,
#'   one for each group, or `list(before = , after = )` of either.
#' @param effect Numeric: the true effect of the treatment on the change. Give
#'   several for several treatments; names, if any, name the treatments' columns.
#' @param exposure,baseline,change Numeric, one for each covariate: its
#'   coefficient in the treatment, the baseline and the change. One number serves
#'   for every covariate; `NULL` for all three means no covariates. With several
#'   treatments, `exposure` may be a matrix with a column for each.
#' @param tau_baseline,tau_change Numbers, zero or more: standard deviation between
#'   groups of the baseline and of the change, beyond what the treatment and
#'   covariates explain.
#' @param sigma Positive number: standard deviation between individuals in a group.
#' @param treatment `"continuous"` or `"binary"`; one, or one for each treatment.
#' @param ... For `update()`, the arguments to change, by name. Otherwise must be empty.
#' @param baseline_effect Numeric, one or one for each treatment: the treatment's
#'   coefficient in the baseline, as when better groups are likelier to be treated.
#' @param baseline_level Number: the mean outcome before, in a group whose
#'   covariates and treatment are zero. For `family = "binomial"` it is a
#'   probability, and for `"poisson"` a mean count. `NULL` means 0, one half, or 1.
#' @param trend Number: the mean change in a group whose covariates and treatment are zero.
#' @param covariate_correlation Correlation between covariates: one number for every
#'   pair, or a correlation matrix.
#' @param treatment_correlation Correlation between the random parts of several treatments: one
#'   number or a matrix. Covariates that affect more than one treatment add further correlation.
#' @param overlap Number from 0 to 1: the share of a group's individuals seen in both periods (as a
#'   share of the smaller period's size, rounded to whole individuals).
#' @param correlation Number between -1 and 1: correlation between the two outcomes of an individual
#'   seen twice, within the group. For 0/1 outcomes and counts, it is the correlation of the latent
#'   normal variables from which they are generated.
#' @param family `"gaussian"`, `"binomial"`, `"poisson"` or `"quasipoisson"`. Only the first has
#'   `sigma` and `skewness`.
#' @param skewness Number from -100 to 100: the skewness of the individuals' outcomes within a group
#'   and period. If it is not 0, the outcomes are lognormal, shifted and scaled to keep their mean
#'   and `sigma`. Costs often have a skewness of 5 to 30.
#' @param effect_sd Numeric, zero or more, one or one for each treatment: the standard
#'   deviation of the effect between groups. Each group's own effect is normal about
#'   `effect`, which stays the value that a study's intervals should cover.
#' @param treated_share `NULL`, or numbers between 0 and 1, one or one for each
#'   treatment: the share of groups that a binary treatment reaches, rounded to whole
#'   groups. They are those with the highest `x exposure + N(0, 1)`. Give `NA` for a
#'   continuous treatment beside a binary one.
#' @param periods Whole number: how many periods. More than two need `adoption`.
#' @param adoption `NULL`, or whole numbers from 2 to `periods`: the periods in which
#'   groups are first treated, with `NA` for never. `c(3, 5, NA, NA)` treats a quarter of
#'   the groups from period 3 and a quarter from period 5.
#' @param randomised `TRUE` or `FALSE`: whether the adoption dates are assigned at random. A study
#'   then fits with `randomised = TRUE`.
#' @param effect_growth Number: what each further period since adoption adds to the effect.
#' @param tau_passing Number, zero or more: standard deviation of the temporary shock that a group
#'   gets in each period.
#' @param assignment `"random"`, `"outcomes"` or `"traits"`: what decides which groups are treated,
#'   besides the covariates and chance.
#' @param assignment_strength Numeric, one or one for each treatment: how much that counts. A
#'   positive number favours high groups, and a negative one low groups. With 2 and no covariates, it
#'   explains 80% of the variance in who is chosen. With 100, the ranking all but decides.
#' @param clusters `NULL`, or a whole number: how many larger units hold the groups, in a design with
#'   `adoption`. The data then have a column `cluster`, which a study's fits use.
#' @param tau_cluster Number, zero or more: standard deviation of the lasting change that a cluster's
#'   groups share in each period.
#' @param by_cluster `TRUE` or `FALSE`: whether whole clusters adopt together.
#' @param overdispersion Number, zero or more, for a Poisson design: a count of mean `m`
#'   has variance `m + overdispersion * m^2`, as a negative binomial. A quasi-Poisson design needs it
#'   above zero, and has gamma amounts of variance `overdispersion * m^2`.
#' @param casemix Number: what one standard deviation of an individual's `severity` adds
#'   to the outcome, on the scale of the link. Unless it and `casemix_drift` are zero, the data
#'   have that column, and [hdid_study()] fits them with `casemix = ~ severity`. An
#'   individual who is seen again keeps their severity.
#' @param casemix_drift Number: what each unit of the first treatment adds to the mean
#'   severity of newcomers, that is, of individuals who were not seen before the treatment.
#'
#' @return A list of class `hdid_design`. `update()` returns a copy with some
#'   arguments changed.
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
