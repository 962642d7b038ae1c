# Effective draws a second of hdid, JAGS and Stan, on one core each.

peer_cases <- data.frame(
  groups = c(50, 100, 100, 500),
  covariates = c(8, 8, 8, 50),
  tau_change = c(1, 1, 0.2, 1),
  peer_draws = c(5000, 5000, 5000, 1500)
)

# Each engine as a function of the seed. The blocked form's iterations cost too much with 500 groups to win.
case_engines <- function(case, stan_model) {
  data <- paper_data(case$groups, case$covariates, case$tau_change)
  summaries <- peer_data(data)
  engines <- list(
    "hdid" = function(seed) run_hdid(data, seed, "separate"),
    "hdid, efficient" = function(seed) run_hdid(data, seed, "efficient"),
    "JAGS, centred" = function(seed) run_jags(summaries, seed, case$peer_draws, "centred"),
    "JAGS, blocked" = function(seed) run_jags(summaries, seed, case$peer_draws, "blocked"),
    "Stan" = function(seed) run_stan(summaries, seed, case$peer_draws, stan_model)
  )
  engines[names(engines) != "JAGS, blocked" | case$groups < 500]
}

# The engines take turns, so that a busy spell slows them all alike. hdid's runs are short, so it has more.
run_in_turns <- function(engines, rounds) {
  turns <- rep(c("hdid", "hdid, efficient", "hdid", "hdid, efficient", names(engines)), rounds)
  runs <- Map(function(name, seed) engines[[name]](seed), turns, seq_along(turns))
  split(runs, factor(turns, names(engines)))
}

# The posterior means on which the engines must agree, and their Monte Carlo errors, over all of an engine's runs.
posterior_checks <- function(runs) {
  chains <- function(quantity) do.call(cbind, lapply(runs, quantity))
  effect <- chains(function(run) run$effect)
  quantities <- list(
    "effect" = effect,
    "variance of the effect" = (effect - mean(effect))^2,
    "tau_change" = chains(function(run) run$tau_change),
    "number of terms included" = chains(function(run) rowSums(run$inside))
  )
  list(value = vapply(quantities, mean, 0), error = vapply(quantities, posterior::mcse_mean, 0))
}

# The largest difference from hdid, in Monte Carlo errors. Chance passes 4.5 in under one benchmark in a thousand.
# The default method, efficient, has another posterior, and is there for its speed alone.
check_agreement <- function(checks, ours, engine) {
  if (engine == "hdid, efficient") {
    return(NA)
  }
  distance <- abs(checks$value - ours$value) / sqrt(checks$error^2 + ours$error^2)
  if (!isTRUE(all(distance < 4.5))) {
    print(rbind(hdid = ours$value, peer = checks$value, distance))
    stop(engine, " and hdid disagree, so their speeds cannot be compared.", call. = FALSE)
  }
  max(distance)
}

# An indicator that never moved, though it should have, has given one draw.
run_rates <- function(run, uncertain) {
  indicators <- apply(run$inside[, uncertain, drop = FALSE], 2, posterior::ess_bulk)
  effective <- c(
    effect_rate = posterior::ess_bulk(run$effect),
    tau_rate = posterior::ess_bulk(run$tau_change),
    indicator_rate = min(replace(indicators, is.na(indicators), 1))
  )
  effective * target_draws / length(run$effect) / run$seconds
}

benchmark_case <- function(case, stan_model, rounds) {
  message(sprintf("J = %d, K = %d, tau_change = %g", case$groups, case$covariates, case$tau_change))
  runs <- run_in_turns(case_engines(case, stan_model), rounds)
  checks <- lapply(runs, posterior_checks)
  rows <- do.call(rbind, lapply(names(runs), function(engine) {
    # An indicator that is nearly always in, or out, moves too seldom for its mixing to be measured.
    judge <- if (startsWith(engine, "hdid")) engine else "hdid"
    uncertain <- abs(colMeans(runs[[judge]][[1]]$inside) - 0.5) < 0.48
    rates <- apply(vapply(runs[[engine]], run_rates, numeric(3), uncertain), 1, stats::median)
    data.frame(
      case[c("groups", "covariates", "tau_change")], engine,
      runs = length(runs[[engine]]), draws = length(runs[[engine]][[1]]$effect),
      effect = checks[[engine]]$value[[1]], effect_sd = sqrt(checks[[engine]]$value[[2]]),
      distance = check_agreement(checks[[engine]], checks$hdid, engine), as.list(rates)
    )
  }))
  cbind(rows, times_slower = rows$effect_rate[[1]] / rows$effect_rate)
}

benchmark_peers <- function(quick) {
  stan_model <- compiled_stan_model()
  cases <- peer_cases
  if (quick) {
    cases$peer_draws <- cases$peer_draws / 2
  }
  rows <- do.call(rbind, lapply(split(cases, seq_len(nrow(cases))), benchmark_case, stan_model, if (quick) 1 else 3))
  versions <- c(hdid = utils::packageVersion("hdid"), JAGS = rjags::jags.version(), Stan = rstan::stan_version())
  cbind(rows, version = stats::setNames(as.character(versions), names(versions))[sub(",.*", "", rows$engine)])
}
