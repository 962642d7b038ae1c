# How long a panel's chains run where the user leaves that to hdid.

# What `draws`, `warmup` and `thin` are unless they are chosen by precision.
usual_panel_length <- list(draws = 2000L, warmup = 500L, thin = 1L)

# The chains run on until the overall effect's 95% limits have this Monte Carlo error, in its posterior sds, and all
# that is diagnosed has an R-hat under this. The first is a little under the 0.04 that we state, as it is an estimate.
panel_precision <- list(limit_error = 0.039, rhat = 1.01, most_draws = 8000L)

# The parts of a group's drift can stand in for each other, so only their sum is diagnosed.
panel_spreads <- c("tau_step", "tau_cluster")

# The settings to try in turn. Beside those of check_settings(), the first may have a `precision`, and `repeats`: how
# many draws share their parameters, each with another imputation of the treated cells.
panel_attempts <- function(problem, settings) {
  automatic <- settings[["automatic"]]
  if (is.null(automatic)) {
    return(list(settings))
  }
  with_length <- function(length) replace(settings, automatic, length[automatic])
  first <- c(with_length(replace(usual_panel_length, "warmup", quick_warmup(problem))), list(
    repeats = quick_repeats(problem),
    precision = c(panel_precision, list(components = c(panel_spreads, indicator_components)))
  ))
  list(first, with_length(replace(usual_panel_length, c("warmup", "thin"), list(1000L, 4L))))
}

# A modelled effect is itself a parameter, so another imputation would add nothing.
quick_repeats <- function(problem) {
  if (problem$effect == "flexible") getOption("K", 6L) else 1L
}

# Events have an approximation to tune, and clusters more scales.
quick_warmup <- function(problem) {
  if (family_of(problem)$has_variance && is.null(cluster_numbers(problem))) getOption("W", 75L) else 300L
}
