# The likelihood of each group of a panel, or of each cluster where it has them. Groups are in the sampler's order here.

# For each group, the number of what is predicted: itself, or its cluster.
scored_units <- function(posterior) {
  if (is.null(posterior$data[["cluster"]])) seq_len(nrow(posterior$data$n)) else posterior$data$cluster
}

# A matrix of stored draws by those units, for the `scored` cells. `problem` is the one that gave `parameters`.
score_panel <- function(posterior, problem, parameters, scored, simulations, cores = 1) {
  values <- native(
    "panel_log_likelihoods",
    problem = problem, parameters = parameters, scored = scored, simulations = simulations, seed = posterior$seed,
    cores = cores
  )
  constants <- c(rowsum(panel_constants(posterior, problem, scored), scored_units(posterior)))
  t(matrix(values, length(constants)) + constants)
}

# What takes each group's log likelihood to the user's units, and to a probability for events.
panel_constants <- function(posterior, problem, scored) {
  data <- posterior$data
  if (!family_of(data)$has_variance) {
    return(rowSums(ifelse(scored, events_constant(data, data, problem$events), 0)))
  }
  log_unit <- log(outcome_unit(data, posterior$units))
  # Without the height of the level's flat prior, the density is that of the changes between the group's cells.
  flat <- if (has_flat_levels(posterior)) log(sqrt(2 * pi) * own_level_sd(data)) + log_unit else 0
  flat - rowSums(scored) * log_unit
}

has_flat_levels <- function(posterior) {
  has_own_levels(posterior) && family_of(posterior$data)$has_variance && !posterior$data$randomised
}

# The groups of `fit$data` that have something to predict. The first in a cluster stands for it.
scored_panel_groups <- function(fit) {
  groups <- which(rowSums(fitted_status(fit)$fitted) > has_flat_levels(fit$posterior))
  groups[!duplicated(scored_units(fit$posterior)[fit$position[groups]])]
}

panel_log_lik <- function(fit, cores = 1) {
  posterior <- fit$posterior
  problem <- panel_problem(posterior)
  parameters <- stored_parameters(posterior, problem)
  scores <- score_panel(posterior, problem, parameters, problem$fitted, simulations = 32, cores)
  scores[, scored_units(posterior)[fit$position[scored_panel_groups(fit)]], drop = FALSE]
}

# The group stays in the problem with none of its cells fitted, so that the covariates keep their centres and units.
held_out_panel <- function(fit, settings, cores) {
  whole <- panel_problem(fit$posterior)
  function(group) {
    units <- scored_units(fit$posterior)
    place <- units[[fit$position[[group]]]]
    own <- units == place
    problem <- replace(whole, "fitted", list(whole$fitted & !own))
    settings <- turn_of(settings, group)
    sampled <- native("panel_fit", problem = problem, tables = list(), settings = settings, cores = cores)
    score_panel(fit$posterior, problem, sampled$parameters, whole$fitted & own, simulations = 2, cores)[, place]
  }
}

alone_in_panel <- function(fit) {
  data <- fit$posterior$data
  status <- fit$posterior$status
  is_alone <- function(place) {
    own <- scored_units(fit$posterior) == scored_units(fit$posterior)[[place]]
    fitted <- status$fitted & !own
    periods <- colSums(status$fitted & own) > 0
    others <- replace(status, "fitted", list(fitted))
    joined <- any(rowSums(linked_cells(fitted, data$randomised)[, periods, drop = FALSE]) == sum(periods))
    !joined || !effects_identified(data, others)
  }
  vapply(fit$position[scored_panel_groups(fit)], is_alone, NA)
}
