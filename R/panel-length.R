# How long a panel's chains run where the user leaves that to hdid.

# What `draws` and `warmup` are unless the length is automatic.
usual_panel_length <- list(draws = 2000L, warmup = 500L)

# The chains run on until the overall effect's 95% limits have this Monte Carlo error, in its posterior sds, and all
# that is diagnosed has an R-hat under this. Very heavy tails could put the first out of reach, so it is given up
# after this many iterations.
panel_precision <- list(limit_error = 0.04, rhat = 1.01, iterations = 3000)

# The parts of a group's drift can stand in for each other, so only their sum is diagnosed.
panel_spreads <- c("tau_step", "tau_cluster")

# The settings to try in turn. Beside those of check_settings(), they may have a `precision`, and `repeats`: how many
# draws share their parameters, each with another imputation of the treated cells. The first attempt is given up if
# its chains lie far apart, since their warm-up was then too short.
panel_attempts <- function(problem, settings) {
  automatic <- settings[["automatic"]]
  # Chains that may run on must all be held in memory.
  if (is.null(automatic) || settings$chains > 16) {
    return(list(settings))
  }
  repeats <- quick_repeats(problem)
  attempt <- function(warmup, most_iterations, hopeless) {
    settings[automatic] <- list(draws = usual_panel_length$draws, warmup = warmup)[automatic]
    c(settings, list(repeats = repeats, precision = list(
      # A little under, since it is an estimate.
      limit_error = 0.99 * panel_precision$limit_error, most_for_limits = panel_precision$iterations * repeats,
      rhat = panel_precision$rhat, most_for_rhat = most_iterations * repeats, hopeless = hopeless,
      components = c(panel_spreads, indicator_components), loose_rhat = loose_rhat, negligible = negligible_disagreement
    )))
  }
  list(attempt(quick_warmup(problem), 4000, hopeless = 1.1), attempt(1000L, 8000, hopeless = Inf))
}

# A modelled effect is itself a parameter, so another imputation would add nothing. With many covariates, the
# selection sets the length, and more draws would only fill the memory.
quick_repeats <- function(problem) {
  if (problem$effect == "flexible" && length(problem$column_term) <= 30) 4L else 1L
}

# Events have an approximation to tune, and clusters more scales.
quick_warmup <- function(problem) {
  if (family_of(problem)$has_variance && is.null(cluster_numbers(problem))) 100L else 300L
}

precision_note <- function(fit) {
  gave_up <- fit$settings$draws >= panel_precision$iterations * quick_repeats(fit$data)
  if (is.null(fit$settings[["automatic"]]) || !gave_up || !is.null(fit$data$imputations)) {
    return(NULL)
  }
  effect <- matrix(fit$draws[, , 1], nrow(fit$draws))
  error <- max(posterior::mcse_quantile(effect, tail_probabilities(0.95))) / stats::sd(effect)
  if (isTRUE(error > panel_precision$limit_error)) {
    new_notes("imprecise_limits", "message", 1, paste0(
      "The chains stopped before the interval's limits were precise. With another seed, one may move by about ",
      signif(error, 2), " standard deviations. For more precision, set `draws` above ",
      show_count(fit$settings$draws), "."
    ))
  }
}

# A placebo's Monte Carlo error averages out over the placebos, so one short chain serves. But limits lie too far in
# unless a dozen draws fall beyond each.
placebo_settings <- function(fit, draws, warmup, seed, level) {
  is_quick <- is.null(draws)
  if (is.null(warmup)) {
    warmup <- if (is_quick) quick_warmup(fit$data) else 250
  }
  repeats <- if (is_quick) quick_repeats(fit$data) else 1L
  draws <- if (is_quick) round(min(max(25 / (1 - level), 500), 10000)) else draws
  c(check_settings(fit$settings$sampler, if (is_quick) 1 else 2, draws, warmup, 1, seed), repeats = repeats)
}
