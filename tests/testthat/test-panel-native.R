test_that("a panel's draws depend on the seed, and not on the cores or R's generator", {
  withr::local_seed(1)
  data <- oracle_plain_panel(covariates = TRUE)
  rules <- resolve_method(as_method("double"), list(term = letters[1:3], keep = logical(3)), hdid_prior())
  fit <- function(seed, cores) {
    settings <- list(chains = 3, draws = 20, warmup = 10, thin = 2, seed = seed)
    run_panel_job(panel_job(data, rules, hdid_prior(), settings), cores)
  }
  before <- .Random.seed
  expect_identical(fit(1, 1), fit(1, 2))
  expect_false(identical(fit(1, 1)$draws, fit(2, 1)$draws))
  expect_identical(dim(fit(1, 1)$draws)[1:2], c(20L, 3L))
  expect_identical(.Random.seed, before)
})

test_that("no treated outcome reaches the model of a flexible effect", {
  withr::local_seed(1)
  data <- oracle_plain_panel(covariates = TRUE)
  moved <- replace(data, "mean", list(data$mean + 1000 * data$treatment))
  draws <- lapply(list(data, moved), function(data) oracle_draws(oracle_plain_fit(data)))
  expect_equal(draws[[2]][, 1], draws[[1]][, 1] + 1000)
  expect_identical(draws[[2]][, -1], draws[[1]][, -1])
})

test_that("results follow the units of the outcome, the dose, the covariates and time", {
  withr::local_seed(1)
  data <- oracle_plain_panel(effect = "constant", covariates = TRUE)
  # Powers of two leave every working number as it was.
  factors <- list(mean = 2^-40, ss = 2^-80, treatment = 2^10, fixed = 2^5, varying = 2^-7, time = 2^8)
  fits <- lapply(list(data, replace(data, names(factors), Map(`*`, data[names(factors)], factors))), oracle_plain_fit)
  powers <- c(
    effect = -50, common = -50, tau_effect = -50, `change[age]` = -45, `change[score]` = -33, tau_walk = -40, rho = 0
  )
  read <- function(fit) oracle_draws(fit)[, names(powers)]
  expect_equal(sweep(read(fits[[2]]), 2, 2^powers, "/"), read(fits[[1]]))
  expect_equal(fits[[2]]$cells$effect * 2^40, fits[[1]]$cells$effect)
  expect_equal(fits[[2]]$paths$mean * 2^45, fits[[1]]$paths$mean)
  expect_equal(fits[[2]]$growth * 2^50, fits[[1]]$growth)
})

test_that("a prior on a constant effect is in the user's units", {
  withr::local_seed(1)
  data <- oracle_plain_panel(effect = "constant")
  data$treatment <- 5 * data$treatment
  fit <- oracle_panel_fit(data, 2000, prior = hdid_prior(effect = c(0.3, 1e-4)), units = NULL)
  found <- oracle_moments(oracle_draws(fit)[, "common", drop = FALSE])
  expect_only_chance((found$value - c(0.3, 1e-8)) / found$error)
})

test_that("the counterfactual and the effect add up to the treated cells", {
  withr::local_seed(1)
  data <- oracle_plain_panel(sizes = 1, added = 2)
  cells <- oracle_plain_fit(data)$cells
  expect_equal(cells$untreated_mean + cells$effect, data$mean, tolerance = 1e-6)
  expect_identical(cells$untreated_sd > 1e-4, data$treatment == 1)
  expect_equal(rowSums((data$mean - cells$expected) * (1 - data$treatment)), numeric(12), tolerance = 1e-6)
})

test_that("a constant effect is contradicted by one that grows", {
  withr::local_seed(1)
  data <- oracle_plain_panel(rep(c(3, 4, 5, NA), 8), effect = "constant")
  so_far <- t(apply(data$treatment, 1, cumsum)) - data$treatment
  for (slope in c(0, 1)) {
    growth <- oracle_plain_fit(replace(data, "mean", list(data$mean + slope * so_far)))$growth
    expect_only_chance(c(growth = (mean(growth) - slope) / stats::sd(growth)), df = Inf)
    expect_lt(stats::sd(growth), 0.2)
  }
  expect_null(oracle_plain_fit(oracle_plain_panel(rep(c(2, NA), 4), 2, effect = "constant"))$growth)
})

test_that("volatile groups that trend apart from quiet ones do not bias the effect", {
  skip_on_cran()
  withr::local_seed(1)
  data <- oracle_panel_design(rep(c(4, NA), 400), 1:6, sizes = 1)
  volatility <- exp(stats::rnorm(800, 0, 0.6))
  data$mean <- volatility * matrix(stats::rnorm(4800), 800) + outer(0.1 * volatility^2, 1:6)
  data$ss <- 0 * data$n
  effect <- oracle_plain_fit(data)$draws[, , "effect"]
  expect_only_chance(c(effect = mean(effect) / stats::sd(effect)), df = Inf)
})

test_that("odd panels give finite draws, or an error about the data", {
  withr::local_seed(1)
  outcomes <- vapply(seq_len(if (identical(Sys.getenv("NOT_CRAN"), "true")) 150 else 20), function(run) {
    tryCatch(
      {
        fit <- oracle_plain_fit(oracle_odd_panel(), 20, method = sample(c("double", "full"), 1))
        contrast <- panel_estimand(fit, "event", "contrast")
        groups <- panel_estimand(fit, "group")
        values <- c(fit$draws, contrast$draws, groups$draws, fit$cells$effect[fit$status$estimable])
        if (all(is.finite(values))) "finite" else "not finite"
      },
      hdid_error_data = function(error) "refused"
    )
  }, "")
  expect_setequal(outcomes, c("finite", "refused"))
})

test_that("a period without cells, and a covariate that is constant, change nothing", {
  withr::local_seed(1)
  data <- oracle_plain_panel(c(4, 4, 5, rep(NA, 7)), 5)
  matrices <- c("n", "mean", "ss", "treatment")
  without <- replace(data, c(matrices, "time"), c(lapply(data[matrices], function(x) x[, -2]), list(c(0, 2, 3, 4))))
  data$n[, 2] <- 0
  data[c("fixed", "column_term")] <- list(cbind(one = rep(1, 10)), 1)
  # The priors are for a mean gap, which the empty period shortens, so only sampling error is left to compare.
  tiny <- replace(oracle_panel_units, c("shock", "course"), list(1e-4, 1e-4))
  moments <- function(data) oracle_moments(oracle_draws(oracle_panel_fit(data, 5000, units = tiny))[, 1, drop = FALSE])
  found <- list(moments(data), moments(without))
  expect_only_chance((found[[1]]$value - found[[2]]$value) / sqrt(found[[1]]$error^2 + found[[2]]$error^2))
})

test_that("outcomes that only groups and periods move are refused", {
  data <- oracle_plain_panel(sizes = 1)
  data$mean <- 0.1 * row(data$n) + 0.7 * col(data$n)
  expect_error(oracle_plain_fit(data), "do not vary", class = "hdid_error_data")
})
