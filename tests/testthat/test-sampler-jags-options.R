# Choice by outcomes, and cells without an sd, against JAGS. The models have no covariates to select.

skip_on_cran()
skip_if_not_installed("rjags")

# Column 1 of `mu` is the baseline and column 2 the change. `x` is the change model's design, about its centre.
jags_option_code <- "
  for (m in 1:2) { tau[m] ~ dt(0, pow(scale[m], -2), 3) T(0, ) }
  for (p in 1:length(a_sd)) { a[p] ~ dnorm(equals(p, 1) * centre[1], pow(a_sd[p], -2)) }
  for (p in 1:length(b_sd)) { b[p] ~ dnorm(equals(p, 1) * centre[2], pow(b_sd[p], -2)) }
  slope ~ dnorm(0, 1)
  for (j in 1:length(x[, 1])) {
    mu[j, 1] ~ dnorm(inprod(x[j, 1:length(a_sd)], a), pow(tau[1], -2))
    mu[j, 2] ~ dnorm(inprod(x[j, ], b), pow(tau[2] * exp(slope * x[j, 2]), -2))
  }"

# `observed` has the groups' levels in the two periods. The result is named as a fit's draws are.
jags_option_posterior <- function(fit, observed, code, data, monitor = NULL) {
  rjags::load.module("glm", quiet = TRUE)
  withr::defer(rjags::unload.module("glm", quiet = TRUE))
  x <- cbind(1, scale(cbind(fit$data$treatment, fit$data$baseline), scale = FALSE))
  responses <- cbind(observed[, 1], observed[, 2] - observed[, 1])
  scale <- apply(responses, 2, stats::sd)
  flat <- 100 / c(1, apply(x[, -1, drop = FALSE], 2, stats::sd))
  by_outcomes <- ncol(x) == 4
  data <- c(data, list(
    x = x, J = nrow(x), scale = scale, centre = colMeans(responses),
    a_sd = scale[[1]] * c(flat[[1]], if (!by_outcomes) flat[[2]]),
    b_sd = replace(scale[[2]] * flat, 4, 1)[seq_len(ncol(x))]
  ))
  samples <- jags_run(c(jags_option_code, code), data, c("b", "tau", "slope", "mu", monitor), 15000)
  draws <- do.call(cbind, c(list(samples$b[, -1], samples$tau, samples$slope), unname(samples[monitor])))
  colnames(draws) <- c(
    "effect[treatment]", sprintf("change[%s]", colnames(fit$data$baseline)), "tau_baseline", "tau_change",
    "log_tau_slope[treatment]", monitor
  )
  list(draws = draws, groups = samples$mu)
}

option_fit <- function(rows, ...) {
  suppressWarnings(suppressMessages(
    hdid_fit(y ~ 1, rows, "group", "period", "treatment", ..., chains = 2, draws = 15000, seed = 1, cores = 2)
  ))
}

option_rows <- function(size = rep(c(3, 6, 15), 8), ...) {
  design <- chosen_design(
    groups = 24, size = size, effect = 0.5, treated_share = 0.4, tau_baseline = 1, tau_change = 0.6,
    tau_passing = 0.5, ...
  )
  hdid_simulate(design, seed = 1)
}

test_that("a Gaussian fit under choice by outcomes agrees with JAGS, by both samplers", {
  rows <- option_rows()
  fits <- lapply(c("collapsed", "gibbs"), function(sampler) {
    option_fit(rows, assignment = "outcomes", sampler = sampler)
  })
  data <- c(jags_row_data(rows), list(pool = fits[[1]]$data$treatment[, 1] + 1))
  reference <- jags_option_posterior(fits[[1]], jags_cell_table(rows, mean), jags_outcome_code[["gaussian"]], data)
  for (fit in fits) expect_same_as_jags(fit, reference)
})

test_that("a binomial fit under choice by outcomes agrees with JAGS", {
  rows <- option_rows(family = "binomial", baseline_level = 0.3, size = rep(c(15, 30, 90), 8))
  fit <- option_fit(rows, assignment = "outcomes", family = "binomial")
  data <- list(successes = jags_cell_table(rows, sum), trials = jags_cell_table(rows, length))
  observed <- log((data$successes + 0.5) / (data$trials - data$successes + 0.5))
  expect_same_as_jags(fit, jags_option_posterior(fit, observed, jags_outcome_code[["binomial"]], data))
})

test_that("cells with a size and no sd agree with JAGS, under either assumption and by both samplers", {
  rows <- option_rows(sigma = 2)
  cells <- transform(aggregate(cbind(y, treatment) ~ group + period, rows, mean), n = c(jags_cell_table(rows, length)))
  cells$n <- cells$n * (1 + cells$period / 2)
  code <- "
    tau_noise ~ dt(0, pow(scale[2], -2), 3) T(0, )
    for (j in 1:J) { for (t in 1:2) { y[j, t] ~ dnorm(mu[j, 1] + (t - 1) * mu[j, 2], size[j, t] / tau_noise^2) } }"
  data <- list(y = matrix(cells$y, ncol = 2), size = matrix(cells$n / median(cells$n), ncol = 2))
  for (case in list(c("traits", "collapsed"), c("outcomes", "gibbs"))) {
    fit <- option_fit(cells, n = "n", assignment = case[[1]], sampler = case[[2]])
    expect_same_as_jags(fit, jags_option_posterior(fit, data$y, code, data, "tau_noise"))
  }
})
