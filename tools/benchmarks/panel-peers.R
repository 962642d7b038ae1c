# Effective draws a processor second of hdid and Stan on panels, on one core each.

# Stan's gradients are costly, so its runs are short. Its trajectories are cut at 15 steps or at 31: the first suits
# the effect, much of which is fresh noise at each draw, and the second suits the scales.
panel_stan_settings <- list(
  "Stan, max_treedepth 4" = list(warmup = 300, draws = 1000, control = list(adapt_delta = 0.6, max_treedepth = 4)),
  "Stan, max_treedepth 5" = list(warmup = 200, draws = 600, control = list(adapt_delta = 0.65, max_treedepth = 5))
)

# The variance's rate is that of the slower of these: the sd of a typical group's step, and that of the levels. The
# other parameters divide a step among parts that can stand in for each other, or describe rare jumps and the tails.
# The data say little of them, so they enter only the check of agreement.
identified_variances <- c("tau_step", "tau_level")

# The tails' weight has a mean, where their degrees of freedom hardly do. The rates of jumps are so skewed that a short
# run understates the error of their means, and their cube roots are not.
panel_quantities <- function(run) {
  variances <- run$variances
  variances[, "tail_df"] <- variances[, "tail_df"]^-0.5
  rates <- endsWith(colnames(variances), "_rate")
  variances[, rates] <- variances[, rates]^(1 / 3)
  cbind(effect = run$effect, "variance of the effect" = (run$effect - mean(run$effect))^2, variances)
}

panel_checks <- function(run) {
  quantities <- panel_quantities(run)
  list(value = colMeans(quantities), error = apply(quantities, 2, posterior::mcse_mean))
}

panel_rates <- function(run) {
  effective <- c(
    effect_rate = posterior::ess_bulk(run$effect), tail_rate = posterior::ess_tail(run$effect),
    variance_rate = min(apply(run$variances[, identified_variances], 2, posterior::ess_bulk))
  )
  effective * target_draws / length(run$effect) / run$seconds
}

# hdid runs before Stan and after it, so that a busy spell slows both alike.
race_panel <- function(case, settings, seed, model) {
  data <- do.call(panel_data, c(case, seed = seed))
  ours <- run_panel(data, seed = 1)
  theirs <- lapply(settings, run_stan_panel, data = stan_panel_data(ours$fit), seed = seed, model = model)
  distance <- mapply(check_agreement, lapply(theirs, panel_checks), list(panel_checks(ours)), names(settings))
  rates <- (panel_rates(ours) + panel_rates(run_panel(data, seed = 2))) / 2
  data.frame(
    engine = c("hdid", names(settings)), draws = c(target_draws, vapply(settings, `[[`, 0, "draws")),
    distance = c(0, distance), do.call(rbind, c(list(rates), lapply(theirs, panel_rates))), row.names = NULL
  )
}

benchmark_panels <- function(quick) {
  model <- compiled_stan_model("panel.stan")
  settings <- if (quick) panel_stan_settings[1] else panel_stan_settings
  of_case <- function(name, case) {
    message(name)
    data.frame(case = name, data_sets = 1, race_panel(case, settings, seed = 1, model), effect_bound = 50)
  }
  do.call(rbind, unname(Map(of_case, names(panel_cases), panel_cases)))
}
