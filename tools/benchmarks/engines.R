# One chain of each engine on the same posterior. Each returns
#   effect, tau_change   draws, in the data's units
#   inside               draws of the indicators, the baseline's and then the change's
#   seconds              what `target_draws` draws cost, with warm-up

target_draws <- 20000
warmup_draws <- 500

# A peer may run fewer draws than hdid. Its warm-up is still spread over the full number.
seconds_for_target <- function(warmup_seconds, sampling_seconds, draws) {
  warmup_seconds + sampling_seconds * target_draws / draws
}

run_hdid <- function(data, seed, method) {
  # As system.time() does, so that no engine pays for another's garbage.
  gc()
  run <- timed(
    paper_fit(data, seed, method = method, chains = 1, draws = target_draws, warmup = warmup_draws, cores = 1)
  )
  draws <- run$value$draws[, 1, ]
  terms <- run$value$inclusion$term
  list(
    effect = draws[, "effect[treatment]"], tau_change = draws[, "tau_change"],
    inside = draws[, c(sprintf("in_baseline[%s]", terms), sprintf("in_change[%s]", terms))], seconds = run$seconds
  )
}

# The slope and the curve on which log tau_change is linear, as vignette("technical") defines them.
dose_scores <- function(dose) {
  distance <- dose - stats::median(dose)
  distance <- distance / stats::median(abs(distance[distance != 0]))
  scores <- unname(cbind(asinh(distance), log1p(distance^2)) / 2)
  sweep(scores, 2, colMeans(scores))
}

# The standardised group summaries from which the peers start. Making them is not counted in their time. The
# peers' models rely on the cells' equal sizes, which hdid does not.
peer_data <- function(data) {
  by_cell <- function(summary) unname(tapply(data$y, data[c("group", "period")], summary))
  means <- by_cell(mean)
  n <- by_cell(length)
  stopifnot(all(n == n[[1]]))
  df <- colSums(n - 1)
  ss <- colSums(by_cell(stats::var) * (n - 1))
  responses <- scale(cbind(means[, 1], means[, 2] - means[, 1]))
  columns <- c("treatment", grep("^x", names(data), value = TRUE))
  x <- scale(data[match(sort(unique(data$group)), data$group), columns])
  unit <- attr(responses, "scaled:scale")
  scores <- dose_scores(x[, 1])
  list(
    J = nrow(x), K = ncol(x) - 1, S = ncol(scores), x = unname(cbind(1, x)), scores = scores, n = n[[1]],
    shape = (4 + df) / 2, rate = (4 * ss / df + ss) / 2,
    before = responses[, 1], change = responses[, 2], after = means[, 2] - mean(means[, 2]),
    unit = unit, effect_unit = unit[[2]] / attr(x, "scaled:scale")[[1]]
  )
}

# `form` names one of the jags-*.bug likelihoods. Building the model's graph is not counted.
run_jags <- function(data, seed, draws, form) {
  rjags::load.module("glm", quiet = TRUE)
  files <- file.path("tools", "benchmarks", sprintf("jags-%s.bug", c("prior", form)))
  code <- textConnection(c("model {", unlist(lapply(files, readLines)), "}"))
  on.exit(close(code))
  model <- rjags::jags.model(
    code, data[setdiff(names(data), c(if (form == "marginal") "after" else "change", "effect_unit"))],
    inits = list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = seed), n.adapt = 0, quiet = TRUE
  )
  gc()
  warmup <- timed(rjags::adapt(model, warmup_draws, end.adaptation = TRUE, progress.bar = "none"))
  run <- timed(rjags::jags.samples(model, c("effect", "tau", "inside"), draws, progress.bar = "none"))
  list(
    effect = c(run$value$effect) * data$effect_unit, tau_change = run$value$tau[2, , 1] * data$unit[[2]],
    inside = t(matrix(run$value$inside, ncol = draws)), seconds = seconds_for_target(warmup$seconds, run$seconds, draws)
  )
}

# Compiled once for each version of the model, of rstan and of R, and kept in the folder that HDID_STAN_CACHE names,
# or else in the user's cache folder.
compiled_stan_model <- function(file = "model.stan") {
  source <- file.path("tools", "benchmarks", file)
  key <- paste(tools::md5sum(source), utils::packageVersion("rstan"), getRversion(), sep = "-")
  cache <- file.path(Sys.getenv("HDID_STAN_CACHE", tools::R_user_dir("hdid", "cache")), paste0("stan-", key, ".rds"))
  if (!file.exists(cache)) {
    message("Compiling the Stan model")
    # Debian's BH package is empty, and leaves Boost's headers with the system's.
    boost <- if (!nzchar(system.file("include", "boost", package = "BH"))) "/usr/include"
    model <- rstan::stan_model(source, boost_lib = boost, auto_write = FALSE)
    dir.create(dirname(cache), recursive = TRUE, showWarnings = FALSE)
    saveRDS(model, cache)
    return(model)
  }
  readRDS(cache)
}

# `control` is as in rstan::sampling().
run_stan <- function(data, seed, draws, model, control) {
  call <- system.time(fit <- suppressWarnings(rstan::sampling(
    model, data,
    pars = c("effect", "tau", "inside"), chains = 1, warmup = warmup_draws, iter = warmup_draws + draws,
    seed = seed, refresh = 0, control = control
  )))
  values <- as.matrix(fit)
  # Stan's own clock leaves out rstan's work in R. In old versions it counts processor time, not the wall's.
  waiting <- if (rstan::stan_version() < "2.26") call[["elapsed"]] / (call[["user.self"]] + call[["sys.self"]]) else 1
  seconds <- rstan::get_elapsed_time(fit) * waiting
  list(
    effect = values[, "effect"] * data$effect_unit, tau_change = values[, "tau[2]"] * data$unit[[2]],
    inside = values[, startsWith(colnames(values), "inside")],
    seconds = seconds_for_target(seconds[[1]], seconds[[2]], draws)
  )
}
