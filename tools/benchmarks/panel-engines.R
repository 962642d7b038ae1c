# One chain of hdid or Stan on a panel. Each returns the `effect` and the `variances` parameters, in the data's units,
# and the processor `seconds` that `target_draws` draws cost, with warm-up.

panel_variances <- c(
  "tau_step", "tau_level", "tau_walk", "tau_passing", "tau_course", "rho", "momentum", "tail_df", "break_rate",
  "wild_rate"
)

processor_seconds <- function(time) {
  time[["user.self"]] + time[["sys.self"]]
}

# The default method cuts the exposure model from the outcome's, and has no ordinary posterior for Stan to sample.
# The default assignment has switches, which Stan cannot sample.
run_panel <- function(data, seed) {
  time <- system.time(fit <- suppressWarnings(panel_fit(
    data, seed,
    assignment = "traits", method = "separate", chains = 1, draws = target_draws, warmup = warmup_draws, cores = 1
  )))
  draws <- fit$draws[, 1, ]
  list(effect = draws[, 1], variances = draws[, panel_variances], seconds = processor_seconds(time), fit = fit)
}

# Stan starts near the posterior, which shortens its warm-up.
stan_panel_start <- function(data) {
  list(
    log_step = log(data$rough_step), angle = 1, root_gap = 0.9, momentum = 0.3, log_level = log(data$rough_level),
    tail_weight = 0.2, z_volatility = stats::rnorm(data$J), z_variance = numeric(data$P), root_size = rep(0.3, 3),
    z_course = matrix(stats::rnorm(3 * data$P), 3), z_skew = numeric(data$P), z_linear = 0 * data$linear_centre,
    slab_precision = array(1, data$K), jump_scale = c(0.5, 0.5), lean = c(0, 0), evenness = c(0, 0),
    z_gamma = numeric(2 * data$P + 2), uniforms = rep(0.3, 2 * data$P + 2)
  )
}

# `settings` has the `warmup`, the `draws` and rstan's `control`.
run_stan_panel <- function(data, seed, model, settings) {
  time <- system.time(fit <- suppressWarnings(rstan::sampling(
    model, data,
    pars = c("effect", panel_variances), chains = 1, warmup = settings$warmup, iter = settings$warmup + settings$draws,
    init = list(withr::with_seed(seed, stan_panel_start(data))), seed = seed, refresh = 0, save_warmup = FALSE,
    control = settings$control
  )))
  values <- as.matrix(fit)
  # Stan's own clock leaves out rstan's work in R. In new versions it counts the wall's time, not the processor's.
  working <- if (rstan::stan_version() < "2.26") 1 else processor_seconds(time) / time[["elapsed"]]
  seconds <- rstan::get_elapsed_time(fit) * working
  list(
    effect = values[, "effect"] * data$unit,
    variances = sweep(values[, panel_variances], 2, ifelse(startsWith(panel_variances, "tau"), data$unit, 1), "*"),
    seconds = seconds_for_target(seconds[[1]], seconds[[2]], settings$draws)
  )
}
