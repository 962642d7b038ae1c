test_that("values are shrunk by the shares of variance that made them", {
  withr::local_seed(1)
  variances <- rep(c(0.2, 4), 5000)
  values <- 7 + rnorm(10000, 0, sqrt(1 + variances))
  shrunk <- shrink_values(values, variances)
  kept <- coef(lm(shrunk$mean ~ 0 + factor(variances) / values))[3:4]
  # The variance between groups has a standard error of about 0.024.
  expect_only_chance((kept / (1 - kept) * c(0.2, 4) - 1) / 0.024, df = Inf)
  expect_identical(shrink_values(values, 0 * variances)$mean, values)
  expect_equal(shrink_values(1e6 * values, 1e12 * variances)$mean, 1e6 * shrunk$mean, tolerance = 1e-6)
})

test_that("values that differ by noise alone stay in order", {
  expect_identical(order(shrink_values(c(0.1, -0.2, 0, 0.15), rep(1, 4))$mean), c(2L, 3L, 1L, 4L))
})

test_that("rare events are shrunk to nearly their exact posterior means", {
  withr::local_seed(1)
  n <- rep(c(30, 100, 1000), 1000)
  events <- rbinom(3000, n, plogis(rnorm(3000, -4, 0.6)))
  grid <- seq(-9, 0, 0.01)
  exact <- mapply(function(events, n) {
    weighted.mean(grid, dnorm(grid, -4, 0.6) * dbinom(events, n, plogis(grid)))
  }, events, n)
  found <- shrink_events(list(n = n, mean = events / n, offset = 0 * n))
  expect_gt(cor(found, exact), 0.998)
  expect_lt(cor(log((events + 0.5) / (n - events + 0.5)), exact), 0.9)
})
