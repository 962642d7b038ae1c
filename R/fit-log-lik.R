# The likelihood of each group of two periods, under the fit's draws or those of a fit that has not seen it.

two_period_scored_groups <- function(fit) {
  if (!is.null(fit$data$cells$errors)) {
    stop_unsupported(
      "The groups' likelihood needs draws of the coefficients of `casemix`, which a fit of two periods does not keep.",
      "Compare the models without `casemix`, or use `hdid_compare()` to see how the effect differs between them."
    )
  }
  seq_along(fit$data$cells$groups)
}

# A model that knows the treatment predicts the baselines better, whichever assignment is true. So their scores are not
# to be compared.
predicted_parts <- function(fit) {
  c(fit$data$matched$pairs$n, if (fit$data$assignment == "outcomes") "baselines without the treatment")
}

two_period_log_lik <- function(fit, cores) {
  groups <- two_period_scored_groups(fit)
  score <- group_scorer(fit)
  population <- group_population(fit)
  do.call(cbind, lapply(groups, function(group) score(group, population(group))))
}

group_scorer <- function(fit) {
  if (has_unknown_sd(fit$data$cells)) {
    return(sized_scorer(fit$data$cells))
  }
  if (family_of(fit$data)$has_variance) gaussian_scorer(fit$data, fit$prior) else events_scorer(fit$data)
}

# A function of a row of `groups`, which gives the draws of the `mean` and `tau` of its true `baseline` and `change`,
# and of the `noise` where that is learned.
group_population <- function(fit, groups = fit$data) {
  models <- c(baseline = "baseline", change = "change")
  coefficients <- lapply(models, function(model) pooled_draws(fit, coefficients_of(fit, model)))
  designs <- lapply(coefficients, function(draws) design_for(groups, colnames(draws)))
  taus <- lapply(models, tau_draws, fit = fit, treatment = groups$treatment)
  noise <- if (has_unknown_sd(fit$data$cells)) noise_rates(fit)
  function(row) {
    list(
      mean = Map(function(draws, design) drop(draws %*% design[row, ]), coefficients, designs),
      tau = lapply(taus, function(tau) tau(row)), noise = noise
    )
  }
}

held_out_two_periods <- function(fit, settings, cores) {
  problem <- fit$data
  rules <- two_period_rules(problem, fit)
  order <- sampling_order(problem)
  score <- group_scorer(fit)
  function(group) {
    rest <- replace(problem, "treatment", list(problem$treatment[-group, , drop = FALSE]))
    rest$cells <- take_cell_rows(problem$cells, -group)
    # A dose that is left with two values has no curve in its tau.
    kept <- parameter_table(rest, rules, fit$prior)
    data <- sampler_data(problem, order[order != group])
    draws <- sample_posterior(problem, data, rules, fit$prior, turn_of(settings, group), kept, cores)$draws
    score(group, group_population(list(data = rest, draws = draws, parameters = kept), problem)(group))
  }
}

alone_in_design <- function(fit) {
  data <- fit$data
  rules <- resolve_method(fit$method, data$terms, fit$prior, data$dropped)
  unselected <- (rules$change$present | rules$baseline$present) & !rules$change$selected
  alone <- function(columns) stats::hat(scale(columns)) > 1 - 1e-8
  # Any covariate's prior is scaled by its spread, which the other groups must therefore have.
  each <- lapply(seq_len(ncol(data$x)), function(column) alone(data$x[, column]))
  Reduce(`|`, each, alone(cbind(data$treatment, data$x[, unselected[data$column_term]], data$baseline[, 1])))
}

# Where one model's selection sets another's prior, nothing flows back, and the draws are from no one posterior.
has_ordinary_draws <- function(fit) {
  in_stages <- vapply(fit$method$rule, function(rule) !identical(rule[[1]], rule[[2]]), NA)
  !any(in_stages) || all(fit$data$terms$keep)
}
