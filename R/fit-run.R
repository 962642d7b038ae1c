# The sampling of two periods, for fit_problem().

# The fit's own fields:
# groups  For `baseline` and `change`, each group's posterior `mean`, `sd` and `quantiles`; and `sampling_sd`, the sd of
#         the sampling error in its observed change, where the family has a variance.
# second  A list of new_second(), named as in `second_components`, or NULL.
sample_two_periods <- function(problem, plan) {
  prior <- plan$prior
  sizes <- raw_cells(problem$cells)$n
  check_supported(prior, plan$settings$sampler, family_of(problem), !is.null(problem$roles$id), sizes)
  check_cells_suit_prior(problem, prior)
  rules <- two_period_rules(problem, plan)
  parameters <- parameter_table(problem, rules, prior)
  check_size(problem, rules, plan$settings, nrow(parameters))
  data <- completed_data(problem)
  sampled <- pool_samples(sample_each(data, plan$settings, plan$progress, function(data, settings, progress) {
    sample_posterior(problem, data, rules, prior, settings, parameters, plan$cores, progress)
  }))
  review <- function(fit) {
    doubts <- list(weigh_assignment(fit, plan), weigh_confounders(fit, plan))
    fit["second"] <- list(do.call(c, lapply(doubts, `[[`, "second")))
    replace(fit, "notes", list(fit_notes(fit, rules, sampled$collapsed, lapply(doubts, `[[`, "note"))))
  }
  list(
    draws = sampled$draws, parameters = parameters[c("variable", "component", "term")], inclusion = sampled$inclusion,
    own = list(groups = sampled$groups, second = NULL), review = review,
    spreads = which(parameters$component %in% c("tau", tau_slope_components))
  )
}

# Of results of sample_posterior().
pool_samples <- function(samples) {
  if (length(samples) == 1) {
    return(samples[[1]])
  }
  part <- function(...) lapply(samples, `[[`, c(...))
  list(
    draws = bind_chains(part("draws")), inclusion = average_parts(part("inclusion")),
    groups = list(
      baseline = pool_groups(part("groups", "baseline")), change = pool_groups(part("groups", "change")),
      sampling_sd = average_parts(part("groups", "sampling_sd"))
    ),
    collapsed = Reduce(`|`, part("collapsed"))
  )
}

pool_groups <- function(posteriors) {
  part <- function(name) lapply(posteriors, `[[`, name)
  quantiles <- part("quantiles")
  scores <- stats::pnorm(group_quantile_scores)
  mixture <- function(group) {
    each <- lapply(quantiles, function(table) table[group, ])
    grid <- sort(unique(unlist(each)))
    if (any(vapply(each, spread_of, 0) == 0)) {
      return(stats::quantile(unlist(each), scores, names = FALSE))
    }
    below <- lapply(each, function(x) {
      # The tails go on as a normal's would.
      beyond <- range(x) + c(-1, 1) * spread_of(x)
      stats::pnorm(stats::approx(c(beyond, x), c(-9, 9, group_quantile_scores), grid, rule = 2, ties = mean)$y)
    })
    stats::approx(average_parts(below), grid, scores, rule = 2, ties = mean)$y
  }
  list(
    mean = average_parts(part("mean")), sd = pooled_sd(part("mean"), part("sd")),
    quantiles = t(vapply(seq_len(nrow(quantiles[[1]])), mixture, scores))
  )
}
