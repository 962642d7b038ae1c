# Effective draws a second of hdid and Stan on panels, on one core each.

# For each of `panel_cases`. A shared factorisation pays only in a cohort that is large beside its periods, and Stan
# tries a second step size where it is closest to hdid.
panel_stan_settings <- list(
  list(sharing = Inf, draws = 1000, adapt_delta = c(0.6, 0.8)),
  list(sharing = 2, draws = 1000, adapt_delta = c(0.6, 0.8)),
  list(sharing = Inf, draws = 500, adapt_delta = 0.6),
  list(sharing = 30, draws = 1000, adapt_delta = 0.6)
)

# The tails' weight has a mean, where their degrees of freedom hardly do.
panel_quantities <- function(run) {
  variances <- run$variances
  variances[, "tail_df"] <- variances[, "tail_df"]^-0.5
  cbind(effect = run$effect, "variance of the effect" = (run$effect - mean(run$effect))^2, variances)
}

panel_checks <- function(run) {
  quantities <- panel_quantities(run)
  list(value = colMeans(quantities), error = apply(quantities, 2, posterior::mcse_mean))
}

panel_rates <- function(run) {
  effective <- c(
    effect_rate = posterior::ess_bulk(run$effect), tail_rate = posterior::ess_tail(run$effect),
    variance_rate = min(apply(run$variances, 2, posterior::ess_bulk))
  )
  effective * target_draws / length(run$effect) / run$seconds
}

# hdid runs before Stan and after it, so that a busy spell slows both alike.
race_panel <- function(case, settings, seed, model) {
  data <- do.call(panel_data, c(case, seed = seed))
  ours <- run_panel(data, seed = 1)
  cells <- stan_panel_data(ours$fit, settings$sharing)
  theirs <- lapply(settings$adapt_delta, function(delta) run_stan_panel(cells, seed, settings$draws, model, delta))
  engines <- paste("Stan, adapt_delta", settings$adapt_delta)
  distance <- mapply(check_agreement, lapply(theirs, panel_checks), list(panel_checks(ours)), engines)
  rates <- (panel_rates(ours) + panel_rates(run_panel(data, seed = 2))) / 2
  data.frame(
    engine = c("hdid", engines), draws = c(target_draws, rep(settings$draws, length(engines))),
    distance = c(0, distance), do.call(rbind, c(list(rates), lapply(theirs, panel_rates)))
  )
}

benchmark_panels <- function(quick) {
  model <- compiled_stan_model("panel.stan")
  data_sets <- if (quick) 1 else 3
  of_case <- function(name, case, settings) {
    message(name)
    sets <- lapply(seq_len(data_sets), race_panel, case = case, settings = settings, model = model)
    rates <- sapply(c("effect_rate", "tail_rate", "variance_rate"), over_sets, sets, stats::median)
    data.frame(
      case = name, data_sets, sets[[1]][c("engine", "draws")], distance = over_sets("distance", sets, max), rates,
      effect_bound = 50, row.names = NULL
    )
  }
  do.call(rbind, unname(Map(of_case, names(panel_cases), panel_cases, panel_stan_settings)))
}
