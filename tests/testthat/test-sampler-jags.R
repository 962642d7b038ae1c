# The samplers against JAGS, on the model of helper-oracle-jags.R.

skip_on_cran()
skip_if_not_installed("rjags")

# A spike this wide lets JAGS move between models.
wide_spike <- list(spike = 0.1, slab = 1)

# Simulated individuals in cells of unequal size and spread. Those of one `person` are correlated.
unbalanced_rows <- function(groups, sizes, sd = 1, correlation = 0) {
  cells <- oracle_cells(groups)
  cells$spread <- sd * exp(stats::rnorm(nrow(cells), 0, 0.3))
  rows <- cells[rep(seq_len(nrow(cells)), sizes), ]
  rows$person <- sequence(sizes)
  own <- matrix(stats::rnorm(max(sizes) * nrow(groups)), max(sizes))[cbind(rows$person, rows$group)]
  noise <- sqrt(correlation) * own + sqrt(1 - correlation) * stats::rnorm(nrow(rows))
  rows$y <- 20 + 3 * (rows$truth + rows$spread * noise)
  rows
}

gaussian_problem <- function(formula, groups, rows, standardise = TRUE) {
  means <- jags_cell_table(rows, mean)
  oracle_problem(formula, groups, means[, 1], means[, 2], standardise)
}

wide_prior <- function(by_arm) {
  do.call(if (by_arm) hdid_prior else prior_by_group, wide_spike)
}

model_name <- function(by_arm) {
  if (by_arm) "(pooled, tau by arm)" else "(variances by group, one tau)"
}

long_fit <- function(formula, rows, prior = wide_prior(FALSE), method = "separate", draws = 30000, ...) {
  suppressMessages(hdid_fit(
    formula, rows, "group", "period", "treated",
    method = method, prior = prior, chains = 2, draws = draws, seed = 1, cores = 2, ...
  ))
}

local_jags_blocks <- function(frame = parent.frame()) {
  rjags::load.module("glm", quiet = TRUE)
  withr::defer(rjags::unload.module("glm", quiet = TRUE), frame)
}

for (by_arm in designs_to_check(TRUE, FALSE)) {
  test_that(paste("both samplers agree with JAGS on unbalanced groups, some of one row", model_name(by_arm)), {
    withr::local_seed(1)
    local_jags_blocks()
    groups <- oracle_groups(20)
    rows <- unbalanced_rows(groups, sample(c(1, 2, 3, 6, 15), 40, replace = TRUE))
    code <- c(jags_tau_code[["default"]], jags_group_code[["centred"]], jags_outcome_code[["gaussian"]])
    problem <- gaussian_problem(y ~ age + region, groups, rows)
    reference <- jags_posterior(problem, code, c(wide_spike, jags_row_data(rows)), 30000, by_arm = by_arm)
    for (sampler in c("collapsed", "gibbs")) {
      expect_same_as_jags(long_fit(y ~ age + region, rows, wide_prior(by_arm), sampler = sampler), reference)
    }
  })
}

for (by_arm in designs_to_check(TRUE, FALSE)) {
  test_that(paste("the collapsed sampler agrees with JAGS when both taus are small", model_name(by_arm)), {
    withr::local_seed(2)
    local_jags_blocks()
    groups <- oracle_groups(30, tau = 0.05, binary = FALSE)
    rows <- unbalanced_rows(groups, sample(c(2, 3, 5, 10), 60, replace = TRUE), sd = 3)
    code <- c(jags_tau_code[["default"]], jags_group_code[["scaled"]], jags_outcome_code[["gaussian"]])
    problem <- gaussian_problem(y ~ age + score, groups, rows)
    reference <- jags_posterior(problem, code, c(wide_spike, jags_row_data(rows)), 15000, by_arm = by_arm)
    expect_same_as_jags(long_fit(y ~ age + score, rows, wide_prior(by_arm)), reference)
  })
}

# The sampler takes other steps with 20 or more coefficients. The exact tests of those fix the variances.
for (by_arm in designs_to_check(TRUE, FALSE)) {
  test_that(paste("the collapsed sampler agrees with JAGS on many candidates", model_name(by_arm)), {
    withr::local_seed(7)
    local_jags_blocks()
    extra <- data.frame(extra = matrix(stats::rnorm(50 * 18), 50))
    groups <- cbind(oracle_groups(50), extra)
    rows <- unbalanced_rows(groups, sample(2:4, 100, replace = TRUE), sd = 0.5)
    formula <- stats::reformulate(c("age", "region", names(extra)), "y")
    code <- c(jags_tau_code[["default"]], jags_group_code[["centred"]], jags_outcome_code[["gaussian"]])
    problem <- gaussian_problem(formula, groups, rows)
    reference <- jags_posterior(problem, code, c(wide_spike, jags_row_data(rows)), 8000, by_arm = by_arm)
    expect_same_as_jags(long_fit(formula, rows, wide_prior(by_arm), draws = 8000), reference)
  })
}

test_that("both samplers agree with JAGS on a skewed dose whose effect varies", {
  withr::local_seed(8)
  local_jags_blocks()
  groups <- oracle_groups(24, tau = 0.6)
  groups$treated <- stats::rlnorm(24)
  groups$change <- groups$change + groups$treated * stats::rnorm(24, 0.5, 0.5)
  rows <- unbalanced_rows(groups, sample(3:8, 48, replace = TRUE), sd = 0.6)
  code <- c(jags_tau_code[["default"]], jags_group_code[["centred"]], jags_outcome_code[["gaussian"]])
  problem <- gaussian_problem(y ~ age, groups, rows)
  reference <- jags_posterior(problem, code, c(wide_spike, jags_row_data(rows)), 40000, by_arm = TRUE)
  for (sampler in c("collapsed", "gibbs")) {
    expect_same_as_jags(long_fit(y ~ age, rows, wide_prior(TRUE), sampler = sampler), reference)
  }
})

test_that("both samplers agree with JAGS under the paper's prior", {
  withr::local_seed(3)
  local_jags_blocks()
  groups <- oracle_groups(25)
  rows <- unbalanced_rows(groups, sample(5:9, 50, replace = TRUE), sd = 0.6)
  code <- c(jags_tau_code[["paper"]], jags_group_code[["centred"]], jags_outcome_code[["gaussian"]])
  problem <- gaussian_problem(y ~ region, groups, rows, standardise = FALSE)
  data <- c(list(spike = 0.5, slab = 2), jags_row_data(rows, within_df = 1e-9))
  reference <- jags_posterior(problem, code, data, 20000, list(between = c(1, 1), within = matrix(1, 25, 2)))
  for (sampler in c("collapsed", "gibbs")) {
    expect_same_as_jags(long_fit(y ~ region, rows, hdid_prior_paper(0.5, 2), sampler = sampler), reference)
  }
})

for (by_arm in designs_to_check(TRUE, FALSE)) {
  test_that(paste("matched individuals agree with JAGS, for overlaps from none to all", model_name(by_arm)), {
    withr::local_seed(4)
    groups <- oracle_groups(16, tau = 0.6)
    before <- rep(c(4, 8, 3, 6), 4)
    rows <- unbalanced_rows(groups, c(before, before + rep(c(0, 0, 3, -1), each = 4)), correlation = 0.8)
    stayers <- rep_len(c(Inf, 3, 0, 1, Inf), 16)[rows$group]
    rows$person <- rows$person + 100 * (rows$period == 1 & rows$person > stayers) + 1000 * rows$group
    code <- c(jags_tau_code[["default"]], jags_group_code[["centred"]], jags_outcome_code[c("gaussian", "pairs")])
    problem <- gaussian_problem(y ~ age, groups, rows)
    reference <- jags_posterior(problem, code, c(wide_spike, jags_pair_data(rows)), 60000, by_arm = by_arm)
    expect_same_as_jags(long_fit(y ~ age, rows, wide_prior(by_arm), id = "person"), reference)
  })
}

binomial_reference <- function(formula, groups, rows, draws, by_arm = FALSE) {
  data <- list(successes = jags_cell_table(rows, sum), trials = jags_cell_table(rows, length))
  logits <- log((data$successes + 0.5) / (data$trials - data$successes + 0.5))
  problem <- oracle_problem(formula, groups, logits[, 1], logits[, 2])
  code <- c(jags_tau_code[["default"]], jags_group_code[["centred"]], jags_outcome_code[["binomial"]])
  reference <- jags_posterior(problem, code, c(wide_spike, data), draws, by_arm = by_arm)
  effect <- reference$draws[, "effect[treated]"]
  untreated <- reference$groups %*% rbind(diag(nrow(groups)), diag(nrow(groups))) - outer(effect, groups$treated)
  difference <- (stats::plogis(untreated + effect) - stats::plogis(untreated)) %*% proportions(data$trials[, 2])
  reference$draws <- cbind(reference$draws, "risk_difference[treated]" = drop(difference))
  reference
}

test_that("the binomial model agrees with JAGS on the awards data", {
  skip_if_not_installed("clubSandwich")
  awards <- suppressMessages(clubSandwich::AchievementAwardsRCT)
  awards <- awards[awards$year %in% c(2000, 2001), ]
  rows <- data.frame(
    y = awards$Bagrut_status, group = awards$school_id, period = as.numeric(awards$year == 2001),
    treated = awards$treated
  )
  groups <- stats::aggregate(treated ~ group, rows, mean)
  expect_same_as_jags(long_fit(y ~ 1, rows, family = "binomial"), binomial_reference(y ~ 1, groups, rows, 20000))
})

for (by_arm in designs_to_check(TRUE, FALSE)) {
  test_that(paste("the binomial model agrees with JAGS on cells of all zeros or ones", model_name(by_arm)), {
    withr::local_seed(5)
    groups <- oracle_groups(24, tau = 1.8)
    rows <- unbalanced_rows(groups, sample(c(1, 3, 6, 12, 40), 48, replace = TRUE))
    rows$y <- stats::rbinom(nrow(rows), 1, stats::plogis(rows$truth))
    shares <- jags_cell_table(rows, mean)
    expect_gt(min(sum(shares == 0), sum(shares == 1)), 4)
    fit <- long_fit(y ~ age, rows, wide_prior(by_arm), family = "binomial")
    expect_same_as_jags(fit, binomial_reference(y ~ age, groups, rows, 30000, by_arm))
  })
}

test_that("the Poisson model agrees with JAGS on cells with no events and with hundreds", {
  withr::local_seed(6)
  groups <- oracle_groups(24, tau = 0.6)
  rows <- changed(oracle_cells(groups), time = sample(c(0.2, 1, 4, 50), 48, replace = TRUE))
  rows$y <- stats::rpois(48, rows$time * exp(rows$truth))
  data <- list(events = jags_cell_table(rows, sum), time = jags_cell_table(changed(rows, y = rows$time), sum))
  expect_gt(sum(data$events == 0), 4)
  logs <- log((data$events + 0.5) / data$time)
  code <- c(jags_tau_code[["default"]], jags_group_code[["centred"]], jags_outcome_code[["poisson"]])
  problem <- oracle_problem(y ~ age, groups, logs[, 1], logs[, 2])
  reference <- jags_posterior(problem, code, c(wide_spike, data), 30000, by_arm = TRUE)
  effect <- reference$draws[, "effect[treated]"]
  untreated <- reference$groups %*% rbind(diag(24), diag(24)) - outer(effect, groups$treated)
  difference <- (exp(untreated + effect) - exp(untreated)) %*% proportions(data$time[, 2])
  reference$draws <- cbind(reference$draws, "rate_difference[treated]" = drop(difference))
  expect_same_as_jags(long_fit(y ~ age + offset(log(time)), rows, wide_prior(TRUE), family = "poisson"), reference)
})

# Nothing feeds back into the exposure model, so it has an ordinary posterior of its own.
exposure_reference <- function(formula, groups, binary) {
  problem <- oracle_problem(formula, groups, groups$treated, 2 * groups$treated)
  data <- c(wide_spike, list(
    treated = groups$treated, x = problem$x[, -2], x_scale = problem$x_scale[-2], term = problem$term[-2],
    centre = if (binary) 0 else mean(groups$treated), scale = if (binary) 1 else stats::sd(groups$treated)
  ))
  code <- c("
    alpha[1] ~ dnorm(centre, pow(100 * scale, -2))
    for (k in 1:max(term)) { inside[k] ~ dbern(0.5) }
    for (p in 2:length(term)) {
      gamma[p] ~ dgamma(2.5, 2.5 * slab^2)
      alpha[p] ~ dnorm(0, ifelse(inside[term[p]], gamma[p], pow(spike, -2)) * pow(x_scale[p] / scale, 2))
    }
    for (j in 1:length(treated)) {",
    if (binary) "treated[j] ~ dbern(phi(inprod(x[j, ], alpha))) }",
    if (!binary) "treated[j] ~ dnorm(inprod(x[j, ], alpha), pow(s, -2)) }\n s ~ dt(0, pow(scale, -2), 3) T(0, )"
  )
  samples <- jags_run(code, data, c("alpha", "inside"), 20000)
  draws <- cbind(samples$alpha[, -1], samples$inside)
  colnames(draws) <- c(sprintf("exposure[%s]", colnames(data$x)[-1]), sprintf("in_exposure[%s]", problem$labels))
  oracle_moments(draws)
}

test_that("the linear and probit exposure models agree with JAGS", {
  withr::local_seed(6)
  for (binary in c(FALSE, TRUE)) {
    groups <- oracle_groups(30, binary = binary)
    rows <- unbalanced_rows(groups, rep(5, 60))
    reference <- exposure_reference(y ~ age + region, groups, binary)
    for (sampler in c("collapsed", "gibbs")) {
      fit <- long_fit(y ~ age + region, rows, method = "double", sampler = sampler)
      expect_same_posterior(fit, reference)
    }
  }
})
