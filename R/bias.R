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
#' @inheritParams hdid_simulate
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
hdid_bias <- function(design, method = "null", reps = 1000, seed = NULL, ...) {
  check_no_dots(...)
  spec <- design_spec(design)
  method <- as_method(method)
  reps <- check_count(reps, "reps", max = 1e7)
  check_theorem_applies(spec, method)
  resolved <- resolve_method(method, terms = simulated_terms(spec), prior = hdid_prior())
  biases <- matrix(native_bias(spec, resolved, check_seed(seed), seq_len(reps)), reps, byrow = TRUE)
  figures <- mean_and_error(drop_singular(biases))
  table <- data.frame(treatment = design_treatments(design), bias = figures$mean, bias_mcse = figures$error)
  if (nrow(table) == 1) table[-1] else table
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
