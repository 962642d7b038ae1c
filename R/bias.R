#' The bias of leaving covariates out
#'
#' Computes the bias in the effect when the model adjusts for a fixed set of covariates and leaves
#' out the rest. It uses the omitted-variable theorem (Theorem 1) of Normington, Lock, Murray and
#' Carlin, with flat priors and the design's true variances. It runs no sampler, so it is much
#' faster than [hdid_study()].
#'
#' @details
#' The theorem gives the bias for one set of values of the covariates and treatments. The result is
#' the mean over `reps` simulated sets, which are the same ones that [hdid_study()] would use with
#' this seed. The calculation needs only each group's two means and their covariance, so large
#' groups take no longer than small ones.
#'
#' The bias in a simulation study can differ a little from the theorem's. This is because a fit has
#' to estimate the variances, and omitted covariates inflate those estimates, which changes the
#' weight given to the baseline.
#'
#' Where the design's `assignment` is not `"random"`, the same calculation also takes in how the
#' groups were chosen. It shows the regression to the mean that a difference in differences mistakes
#' for an effect, and the opposite bias from comparing groups of the same baseline when lasting
#' traits did the choosing. This simulates the individuals, so it is slower and less precise.
#'
#' @inheritParams hdid_simulate
#' @param assignment `"traits"` or `"outcomes"`: what the analysis assumes, as in [hdid_fit()].
#' @param design A Gaussian design made by [hdid_design()].
#' @param method The covariates to adjust for: `"null"`, `"full"`, or a choice made by
#'   [hdid_adjust()] among `x1`, `x2`, ...
#' @param reps Whole number: how many sets of covariates and treatments to average over.
#'
#' @return A data frame with a row for each treatment: `bias` and its Monte Carlo error
#'   `bias_mcse`, after a column `treatment` where there are several. A set in which the
#'   effect cannot be estimated is left out, with a warning.
#' @family simulation
#' @export
#' @examples
#' design <- hdid_design()
#' hdid_bias(design, "null", seed = 1)
#'
#' # x1 and x3 act on both the treatment and the change
#' hdid_bias(design, hdid_adjust(baseline = ~ x1 + x3, change = ~ x1 + x3), seed = 1)
#'
#' # The clinics that looked worst were chosen, and the programme does nothing
#' worst <- hdid_design(
#'   groups = 60, size = 20, effect = 0, treatment = "binary", treated_share = 0.25,
#'   exposure = NULL, baseline = NULL, change = NULL, tau_baseline = 0.3, tau_change = 0.05,
#'   assignment = "outcomes"
#' )
#' hdid_bias(worst, reps = 200, seed = 1)
#' hdid_bias(worst, reps = 200, seed = 1, assignment = "outcomes")
hdid_bias <- function(design, method = "null", reps = 1000, seed = NULL, ..., assignment = "traits") {
  check_no_dots(...)
  spec <- design_spec(design)
  method <- as_method(method)
  reps <- check_count(reps, "reps", max = 1e7)
  check_theorem_applies(spec, method)
  resolved <- resolve_method(method, terms = simulated_terms(spec), prior = hdid_prior())
  seed <- check_seed(seed)
  biases <- if (check_assignment(assignment) == "outcomes" || is_chosen(spec)) {
    check_rows_memory(spec)
    vapply(seq_len(reps), sample_bias, spec$effect, spec, resolved, assignment, seed)
  } else {
    native_bias(with_passing_in_taus(spec), resolved, seed, seq_len(reps))
  }
  figures <- mean_and_error(drop_singular(matrix(biases, reps, byrow = TRUE)))
  table <- data.frame(treatment = design_treatments(design), bias = figures$mean, bias_mcse = figures$error)
  if (nrow(table) == 1) table[-1] else table
}

# The bias given one replication's groups and their observed means before.
sample_bias <- function(replication, spec, rules, assignment, seed) {
  drawn <- complete_two_periods(draw_two_periods(spec, seed, replication), spec, seed, replication)
  treatment <- matrix(drawn$treatment, ncol = length(spec$effect))
  before <- cell_averages(drawn$y, cbind(drawn$group, drawn$period + 1))[, 1]
  x <- c(rep(1, length(before)), treatment, drawn$x)
  if (assignment == "outcomes") {
    x <- c(x, shrink_values(before, spec$sigma^2 / spec$size_before)$mean)
    rules <- replace(with_known_term(rules), "baseline_treatment", FALSE)
  }
  change <- drawn$levels[, 2] - drawn$levels[, 1] - drop(treatment %*% spec$effect)
  native_sample_bias(with_passing_in_taus(spec), rules, x, change, drawn$levels[, 1], before - drawn$levels[, 1])
}

# A model of two periods sees passing shocks only as more spread between the groups.
with_passing_in_taus <- function(spec) {
  taus <- c("tau_baseline", "tau_change")
  replace(spec, taus, sqrt(unlist(spec[taus])^2 + 1:2 * spec$tau_passing^2))
}

check_theorem_applies <- function(spec, method) {
  if (is_panel_spec(spec)) {
    stop_design("The bias theorem is for two periods, but the design has `adoption`.", "Use `hdid_study()`.")
  }
  if (family_of(spec)$link != "identity") {
    stop_design(
      paste0("The bias theorem holds for Gaussian outcomes, but the design is ", spec$family, "."),
      "Use `hdid_study()`."
    )
  }
  if (has_casemix(spec)) {
    stop_design("The bias theorem does not cover case mix, which this design has.", "Use `hdid_study()`.")
  }
  if (method_selects(method)) {
    stop_design(
      paste0("The bias theorem needs fixed covariates, but `method` ", show_values(method$name), " selects them."),
      "Use \"null\", \"full\" or `hdid_adjust()`, or measure this method's bias with `hdid_study()`."
    )
  }
  check_simulation_memory(
    32 * length(spec$size_before) * (length(spec$change) + length(spec$effect) + 1),
    "One replication", "Lower the design's `groups` or its number of covariates."
  )
}

drop_singular <- function(biases) {
  singular <- !is.finite(rowSums(biases))
  cause <- "The treatment did not vary, or the covariates determined it. Use more `groups` or fewer covariates."
  if (all(singular)) {
    stop_hdid("The effect cannot be estimated in any replication.", cause)
  }
  if (any(singular)) {
    warn_hdid(
      paste0(
        "The effect cannot be estimated in ", show_count(sum(singular)), " of ",
        count_of(length(singular), "replication"), ". The bias leaves them out."
      ),
      cause,
      class = "hdid_warning_failed"
    )
  }
  biases[!singular, , drop = FALSE]
}
