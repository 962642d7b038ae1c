# The sampler's cheaper updates must give the posterior that its general ones do, which the other files check.

skip_on_cran()

# The reference is the general sampler, with a chain for each batch.
general_reference <- function(data, draws, ...) {
  chains <- lapply(100 + seq_len(oracle_batches), function(seed) {
    oracle_panel_draws(oracle_panel_fit(data, draws / oracle_batches, warmup = 200, seed = seed, ...))
  })
  chains <- do.call(rbind, chains)
  reference <- panel_reference(chains, c(0.05, 0.5, 0.95))
  replace(reference, "error", list(oracle_means(below_limits(chains, reference))$error))
}

test_that("shared gains give the general posterior, with gaps, jumps and uneven periods", {
  withr::local_seed(1)
  data <- oracle_plain_panel(c(5, 5, 6, 7, rep(NA, 7)), 8, sizes = 1)
  data$time <- cumsum(c(1, 1, 2, 1, 0.5, 1, 1, 3))
  is_after <- function(group, period) row(data$n) == group & col(data$n) >= period
  data$mean <- 0.3 * data$mean + 8 * is_after(6, 4) - 7 * is_after(10, 6) + 6 * (is_after(2, 3) - is_after(2, 4))
  data$n[cbind(c(1, 7, 8, 8, 9), c(2, 4, 1, 2, 8))] <- 0
  # Gains are shared where the least sampling error is at most 0.04 of the shocks' unit.
  units <- function(share) c(oracle_panel_units, rounding = share * oracle_panel_units$shock)
  short <- function(share) oracle_panel_fit(data, 5, warmup = 0, units = units(share))$draws
  expect_gt(max(abs(short(0.04 + 1e-9) - short(0.04 - 1e-9))), 1e-3)
  expect_lt(max(abs(short(0.04 - 2e-9) - short(0.04 - 1e-9))), 1e-3)

  reference <- general_reference(data, 20000, units = units(0.04 + 1e-9))
  expect_only_chance(panel_differences(reference, data, 20000, units = units(0.04 - 1e-9)))
})

designs <- withr::with_seed(1, oracle_panel_designs())
flexible <- names(Filter(function(design) design$effect == "flexible", designs))
for (name in designs_to_check(c("gaussian_flexible", "binomial_flexible"), flexible)) {
  test_that(paste("each further imputation has the law of an iteration's own:", name), {
    withr::local_seed(2)
    data <- draw_usable_panel(designs[[name]])$data
    # For each chain, the share of each turn's draws that lie in each tail of the first turn's, less that turn's share.
    shares <- t(vapply(seq_len(oracle_batches), FUN.VALUE = numeric(6), function(seed) {
      draws <- oracle_panel_fit(data, 2000, warmup = 200, seed = seed, repeats = 4)$totals$overall[[1]]$individuals
      tails <- vapply(quantile(draws, c(0.1, 0.9)), function(limit) rowMeans(matrix(draws < limit, 4)), numeric(4))
      c(tails[-1, ] - rep(tails[1, ], each = 3))
    }))
    found <- oracle_means(shares)
    expect_only_chance(setNames(found$value / found$error, paste("turn", 1:3, rep(c("low", "high"), each = 3))))
  })
}

test_that("many effects have the posterior of least squares where the groups hardly drift", {
  withr::local_seed(1)
  data <- oracle_plain_panel(c(2, 2, 4, 7, NA, NA), 12, effect = "exposure", sizes = c(900, 3000), randomised = TRUE)
  event <- t(apply(data$treatment, 1, cumsum))
  data$mean <- event / 10 + rnorm(length(data$n)) / sqrt(data$n)
  data$ss <- data$n - 1
  tiny <- list(centre = 0, step = 0.5, shock = 1e-6, course = 1e-6, movement = 1e-6, level = 1e-6)
  draws <- oracle_draws(oracle_panel_fit(data, 10000, units = tiny))
  draws <- draws[, startsWith(colnames(draws), "common")]
  model <- lm(c(data$mean) ~ factor(event) + factor(col(data$n)), weights = c(data$n))
  effects <- 1 + seq_len(ncol(draws))
  # These are independent and standard normal.
  root <- chol(summary(model)$cov.unscaled[effects, effects])
  scores <- sweep(draws, 2, coef(model)[effects]) %*% solve(root)
  found <- oracle_means(cbind(scores, scores^2 - 1))
  expect_only_chance(setNames(found$value / found$error, paste(rep(c("mean", "variance"), each = 11), 1:11)))
})

test_that("the update of many effects is calibrated", {
  withr::local_seed(2)
  design <- oracle_panel_design(c(2, 2, 4, 7, NA, NA, NA), 1:12, "exposure", covariates = TRUE)
  expect_only_chance(oracle_panel_calibration(design, runs = 100, draws = 200), df = 99)
})

if (nzchar(Sys.getenv("HDID_ALL_DESIGNS"))) {
  test_that("the update of many effects is calibrated for events", {
    withr::local_seed(2)
    design <- oracle_panel_design(c(2, 2, 4, 7, NA, NA, NA), 1:12, "exposure", "binomial", sizes = c(60, 200))
    expect_only_chance(oracle_panel_calibration(design, runs = 100), df = 99)
  })
}
