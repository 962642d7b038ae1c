# Exact cross-validation: a group's likelihood under the draws of a fit that has not seen it.

# A function of a group of `fit$data`, which gives its log likelihood under each such draw.
held_out_scorer <- function(fit, cores) {
  # Only a mean is wanted of each refit, which needs fewer draws than an interval.
  settings <- fit$settings
  settings[c("chains", "draws")] <- list(min(settings$chains, 2L), min(settings$draws, 1000L))
  if (is_panel(fit)) held_out_panel(fit, settings, cores) else held_out_two_periods(fit, settings, cores)
}

held_out_two_periods <- function(fit, settings, cores) {
  problem <- fit$data
  rules <- resolve_method(fit$method, problem$terms, fit$prior, problem$dropped)
  order <- sampling_order(problem)
  score <- group_scorer(fit)
  function(group) {
    rest <- replace(problem, "treatment", list(problem$treatment[-group, , drop = FALSE]))
    # A dose that is left with two values has no curve in its tau.
    kept <- parameter_table(rest, rules, fit$prior)
    data <- sampler_data(problem, order[order != group])
    draws <- sample_posterior(problem, data, rules, fit$prior, turn_of(settings, group), kept, cores, FALSE)$draws
    score(group, group_population(list(data = rest, draws = draws, parameters = kept), problem)(group))
  }
}

# The group stays in the problem with none of its cells fitted, so that the covariates keep their centres and units.
held_out_panel <- function(fit, settings, cores) {
  whole <- panel_problem(fit$posterior)
  function(group) {
    place <- fit$position[[group]]
    own <- row(whole$fitted) == place
    problem <- replace(whole, "fitted", list(whole$fitted & !own))
    settings <- turn_of(settings, group)
    sampled <- native("panel_fit", problem = problem, tables = list(), settings = settings, cores = cores)
    score_panel(fit$posterior, problem, sampled$parameters, whole$fitted & own, simulations = 2, cores)[, place]
  }
}

# Refits that shared a seed would share their Monte Carlo errors, which would then not average out.
turn_of <- function(settings, group) {
  replace(settings, "seed", derived_seed(settings$seed, group))
}

# A group that alone informs a coefficient with a flat prior has no predictive distribution worth the name.
check_predictable <- function(fit) {
  groups <- scored_groups(fit)
  alone <- groups[if (is_panel(fit)) alone_in_panel(fit, groups) else alone_in_design(fit)]
  if (length(alone) > 0) {
    stop_unsupported(
      paste0(
        "The other groups cannot predict ", show_values(group_names(fit$data$cells$groups[alone])), " in ",
        show_names(fit$data$roles$group), ", since nothing else informs an effect, a period or a covariate there."
      ),
      "Cross-validate a fit without those groups, or without the covariates or periods that only they inform."
    )
  }
}

alone_in_design <- function(fit) {
  data <- fit$data
  rules <- resolve_method(fit$method, data$terms, fit$prior, data$dropped)
  unselected <- (rules$change$present | rules$baseline$present) & !rules$change$selected
  alone <- function(columns) stats::hat(scale(columns)) > 1 - 1e-8
  # Any covariate's prior is scaled by its spread, which the other groups must therefore have.
  each <- lapply(seq_len(ncol(data$x)), function(column) alone(data$x[, column]))
  Reduce(`|`, each, alone(cbind(data$treatment, data$x[, unselected[data$column_term]])))
}

alone_in_panel <- function(fit, groups) {
  data <- fit$posterior$data
  status <- fit$posterior$status
  is_alone <- function(place) {
    fitted <- status$fitted & row(status$fitted) != place
    periods <- status$fitted[place, ]
    others <- replace(status, "fitted", list(fitted))
    joined <- any(rowSums(linked_cells(fitted, data$randomised)[, periods, drop = FALSE]) == sum(periods))
    !joined || !effects_identified(data, others)
  }
  vapply(fit$position[groups], is_alone, NA)
}
