# Effective draws a second of hdid, JAGS and Stan, on one core each.

# Each peer runs in whichever forms can win. In JAGS, tau hardly moves when it is small unless the form is marginal,
# and only the centred form is cheap enough for 500 groups. There, warm-up is too short for Stan to learn a dense
# metric. How well a peer mixes varies with the data, so there are several sets.
peer_cases <- data.frame(
  groups = c(50, 100, 100, 500),
  covariates = c(8, 8, 8, 50),
  tau_change = c(1, 1, 0.2, 1),
  jags = I(list(c("centred", "blocked"), c("centred", "blocked"), "marginal", "centred")),
  dense = c(TRUE, TRUE, TRUE, FALSE),
  jags_draws = c(4000, 4000, 5000, 1000),
  stan_draws = c(5000, 5000, 5000, 2000),
  data_sets = c(5, 5, 5, 3)
)

stan_controls <- list(
  "Stan, adapt_delta 0.6" = list(adapt_delta = 0.6),
  "Stan, adapt_delta 0.8" = list(adapt_delta = 0.8),
  "Stan, dense metric" = list(adapt_delta = 0.6, metric = "dense_e")
)

# hdid's rate over the best peer's.
peer_targets <- c(effect = "at least 100", tau = "at least 40")

# Every engine's runs on one data set. hdid's are short, so it has one before each peer's and one after the last,
# and a busy spell slows all alike.
run_engines <- function(case, seed, stan_model) {
  data <- paper_data(case$groups, case$covariates, case$tau_change, seed)
  summaries <- peer_data(data)
  forms <- stats::setNames(case$jags[[1]], paste("JAGS,", case$jags[[1]]))
  controls <- Filter(function(control) case$dense || is.null(control$metric), stan_controls)
  peers <- c(
    lapply(forms, function(form) function() run_jags(summaries, seed, case$jags_draws, form)),
    lapply(controls, function(control) function() run_stan(summaries, seed, case$stan_draws, stan_model, control))
  )
  methods <- c("hdid" = "separate", "hdid, efficient" = "efficient")
  runs <- list()
  for (turn in seq_len(length(peers) + 1)) {
    for (engine in names(methods)) {
      runs[[engine]] <- c(runs[[engine]], list(run_hdid(seed = turn, data = data, method = methods[[engine]])))
    }
    if (turn <= length(peers)) runs[[names(peers)[[turn]]]] <- list(peers[[turn]]())
  }
  runs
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

# The largest difference from hdid, in Monte Carlo errors. Among some 300, chance alone reaches 3 or 4.
# The default method, efficient, has another posterior, and is there for its speed alone.
check_agreement <- function(checks, ours, engine) {
  if (engine == "hdid, efficient") {
    return(NA)
  }
  distance <- abs(checks$value - ours$value) / sqrt(checks$error^2 + ours$error^2)
  if (!isTRUE(all(distance < 5))) {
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

# A row for each engine: its distance from hdid's answer, and its rates.
measure_engines <- function(runs) {
  ours <- posterior_checks(runs$hdid)
  do.call(rbind, lapply(names(runs), function(engine) {
    # An indicator that is nearly always in, or out, moves too seldom for its mixing to be measured.
    judge <- if (startsWith(engine, "hdid")) engine else "hdid"
    uncertain <- abs(colMeans(runs[[judge]][[1]]$inside) - 0.5) < 0.48
    data.frame(
      engine, draws = length(runs[[engine]][[1]]$effect),
      distance = check_agreement(posterior_checks(runs[[engine]]), ours, engine),
      as.list(apply(vapply(runs[[engine]], run_rates, numeric(3), uncertain), 1, stats::median))
    )
  }))
}

# Columns such as `effect_gain`, `effect_bound` and `effect_met`, which only the row of hdid fills.
judge_gain <- function(quantity, rates, engine) {
  rate <- rates[, paste0(quantity, "_rate")]
  gain <- ifelse(engine == "hdid", rate / max(rate[!startsWith(engine, "hdid")]), NA)
  columns <- cbind(gain, judge(gain, ifelse(engine == "hdid", peer_targets[[quantity]], ""))[-1])
  stats::setNames(columns, paste0(quantity, "_", names(columns)))
}

# Each of `sets` is a data frame with a row for each engine.
over_sets <- function(column, sets, summary) {
  apply(do.call(cbind, lapply(sets, `[[`, column)), 1, summary)
}

benchmark_case <- function(case, stan_model) {
  message(sprintf("J = %d, K = %d, tau_change = %g", case$groups, case$covariates, case$tau_change))
  sets <- lapply(seq_len(case$data_sets), function(seed) measure_engines(run_engines(case, seed, stan_model)))
  rates <- sapply(c("effect_rate", "tau_rate", "indicator_rate"), over_sets, sets, stats::median)
  data.frame(
    case[c("groups", "covariates", "tau_change", "data_sets")], sets[[1]][c("engine", "draws")],
    distance = over_sets("distance", sets, max), rates, times_slower = rates[[1, 1]] / rates[, 1],
    lapply(names(peer_targets), judge_gain, rates, sets[[1]]$engine), row.names = NULL
  )
}

benchmark_peers <- function(quick) {
  cases <- peer_cases
  if (quick) {
    cases$data_sets <- 1
  }
  rows <- do.call(rbind, lapply(split(cases, seq_len(nrow(cases))), benchmark_case, compiled_stan_model()))
  versions <- c(hdid = utils::packageVersion("hdid"), JAGS = rjags::jags.version(), Stan = rstan::stan_version())
  cbind(rows, version = stats::setNames(as.character(versions), names(versions))[sub(",.*", "", rows$engine)])
}
