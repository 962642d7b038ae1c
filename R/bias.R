#' The bias of leaving covariates out
#'
#' Computes the effect's bias under a fixed set of covariates, by Theorem 1 of the paper (see [hdid_fit()]), with
#' flat priors and the design's true variances. It includes any bias from a wrong `assignment`. It runs no sampler,
#' so it is much faster than [hdid_study()], whose estimated variances can give a slightly different bias.
#'
#' @inheritParams hdid_fit
#' @param assignment `"traits"` or `"outcomes"`: what the analysis assumes.
#' @param design A Gaussian design from [hdid_design()].
#' @param method `"null"`, `"full"`, or an object from [hdid_adjust()].
#' @param reps A whole number: how many simulated data sets to average over.
#' @return A data frame of `bias` and its Monte Carlo error, `bias_mcse`.
#' @export
#' @examples
#' hdid_bias(hdid_design(), "null", seed = 1)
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
