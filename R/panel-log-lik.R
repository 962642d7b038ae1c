# The likelihood of each group of a panel. Groups are in the sampler's order here.

# A matrix of stored draws by groups, for the `scored` cells. `problem` is the one that gave `parameters`.
score_panel <- function(posterior, problem, parameters, scored, simulations, cores = 1) {
  values <- native(
    "panel_log_likelihoods",
    problem = problem, parameters = parameters, scored = scored, simulations = simulations, seed = posterior$seed,
    cores = cores
  )
  t(matrix(values, nrow(scored)) + panel_constants(posterior, problem, scored))
}

# What takes each group's log likelihood to the user's units, and to a probability for events.
panel_constants <- function(posterior, problem, scored) {
  data <- posterior$data
  if (!family_of(data)$has_variance) {
    return(rowSums(ifelse(scored, events_constant(data, data, problem$events), 0)))
  }
  log_unit <- log(outcome_unit(data, posterior$units))
  # Without the height of the level's flat prior, the density is that of the changes between the group's cells.
  flat <- if (has_flat_levels(data)) log(sqrt(2 * pi) * problem$prior$level) + log_unit else 0
  flat - rowSums(scored) * log_unit
}

has_flat_levels <- function(data) {
  family_of(data)$has_variance && !data$randomised
}

# The groups of `fit$data` that have something to predict.
scored_panel_groups <- function(fit) {
  which(rowSums(fitted_status(fit)$fitted) > has_flat_levels(fit$data))
}

panel_log_lik <- function(fit, cores = 1) {
  posterior <- fit$posterior
  problem <- panel_problem(posterior)
  scores <- score_panel(posterior, problem, posterior$states$parameters, problem$fitted, simulations = 32, cores)
  scores[, fit$position[scored_panel_groups(fit)], drop = FALSE]
}
