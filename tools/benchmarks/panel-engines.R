# One chain of hdid or Stan on a panel. Each returns the `effect` and the `variances` parameters, in the data's units,
# and the `seconds` that `target_draws` draws cost, with warm-up.

panel_variances <- c("tau_walk", "tau_passing", "rho", "tau_course", "tail_df")

# The default method cuts the exposure model from the outcome's, and has no ordinary posterior for Stan to sample.
run_panel <- function(data, seed) {
  gc()
  run <- timed(suppressWarnings(panel_fit(
    data, seed,
    method = "separate", chains = 1, draws = target_draws, warmup = warmup_draws, cores = 1
  )))
  draws <- run$value$draws[, 1, ]
  list(effect = draws[, 1], variances = draws[, panel_variances], seconds = run$seconds, fit = run$value)
}

# The cells from which Stan starts, in the fit's working units. Making them is not counted in its time. Cohorts of at
# least `sharing` groups with equal cells share one factorisation.
stan_panel_data <- function(fit, sharing) {
  problem <- hdid:::panel_problem(fit$posterior)
  untreated <- rowSums(problem$fitted)
  rows <- order(-untreated)
  cohorts <- rle(untreated[rows])
  weight <- problem$n * !problem$fitted
  pool <- function(in_arm) apply(problem$sampling$pool * in_arm, 2, max)
  by_arm <- function(values) rbind(c(4, values)[1 + pool(problem$fitted)], c(4, values)[1 + pool(!problem$fitted)])
  list(
    J = length(rows), S = ncol(weight) - 1, K = length(problem$column_term), C = length(cohorts$values),
    last_group = c(0, cumsum(cohorts$lengths)), untreated = cohorts$values - 1,
    shares = as.integer(cohorts$lengths >= sharing & length(unique(c(problem$n))) == 1),
    y = (problem$mean[, -1] - problem$mean[, 1])[rows, ], inverse_n = 1 / problem$n[rows, ],
    weight = weight[rows, -1] / sum(weight), x = matrix(problem$fixed, length(rows))[rows, , drop = FALSE],
    df = by_arm(problem$sampling$df), squares = by_arm(problem$sampling$squares),
    step_unit = problem$prior$step, course_unit = problem$prior$course, movement = problem$prior$movement,
    spike = problem$prior$spike, slab = problem$prior$slab, slab_df = problem$prior$df,
    unit = fit$posterior$units$step, first_paths = likely_paths(fit, problem)
  )
}

# Stan seldom moves a covariate between the spike and the slab, so it is given the drifts of those that hdid finds.
likely_paths <- function(fit, problem) {
  steps <- length(problem$gaps) - 1
  units <- fit$posterior$units
  moved <- fit$posterior$paths$mean[steps + 1, ] * units$covariates / units$step
  drift <- (fit$inclusion$change > 0.5) * moved * sqrt(2) / problem$prior$movement
  as.double(outer(drift, c(1, rep(1 / sqrt(steps), steps))))
}

# Stan starts near the posterior, which shortens its warm-up.
run_stan_panel <- function(data, seed, draws, model, adapt_delta) {
  start <- list(
    log_step = -0.5, z_volatility = numeric(data$J), z_variance = numeric(data$S + 1),
    course_steps = rep_len(c(0.1, 0.2, -0.1), 2 * data$S), period_steps = diff(c(0, colMeans(data$y))),
    paths = data$first_paths, slab_precision = rep(1, data$K)
  )
  fit <- suppressWarnings(rstan::sampling(
    model, data,
    pars = c("effect", panel_variances), chains = 1, warmup = warmup_draws, iter = warmup_draws + draws,
    init = list(start), seed = seed, refresh = 0, control = list(adapt_delta = adapt_delta)
  ))
  values <- as.matrix(fit)
  seconds <- rstan::get_elapsed_time(fit)
  list(
    effect = values[, "effect"] * data$unit,
    variances = sweep(values[, panel_variances], 2, ifelse(startsWith(panel_variances, "tau"), data$unit, 1), "*"),
    seconds = seconds_for_target(seconds[[1]], seconds[[2]], draws)
  )
}
