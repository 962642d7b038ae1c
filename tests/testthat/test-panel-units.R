test_that("the unit of a step is the sd between groups of their untreated steps", {
  withr::local_seed(1)
  data <- oracle_plain_panel(added = 50, sizes = 1)
  steps <- diff(t(replace(data$mean, data$treatment == 1, NA)))
  units <- panel_units(data, cell_status(data))
  expect_equal(units$step, sqrt(mean(apply(steps, 1, stats::var, na.rm = TRUE))))
  expect_equal(c(units$shock, units$course), rep(units$step, 2))
})

test_that("sampling error is left out of the courses' unit, and of the shocks' where events are rare", {
  withr::local_seed(1)
  noisy <- oracle_plain_panel(sizes = 10)
  noisy$ss <- 100 * noisy$ss
  units <- panel_units(noisy, cell_status(noisy))
  expect_equal(c(units$shock, units$course), units$step * c(1, 1 / 3))

  rare <- oracle_plain_panel(family = "binomial", sizes = 200)
  rare$mean[] <- stats::rbinom(length(rare$n), 200, 0.002) / 200
  expect_equal(panel_units(rare, cell_status(rare))[c("shock", "course")], list(shock = 0.1, course = 0.1))
})

test_that("what a covariate explains is left out of the shocks' units, and does not widen the interval", {
  withr::local_seed(1)
  plain <- oracle_plain_panel(covariates = TRUE, sizes = 30)
  strong <- plain
  strong$mean <- plain$mean + 10 * plain$varying[, , 1] + 3 * outer(plain$fixed[, 1], plain$time)
  units <- function(data, adjusting = TRUE) panel_units(data, cell_status(data), adjusting)
  expect_equal(units(plain), units(plain, FALSE))
  expect_equal(units(strong, FALSE)$shock, units(strong)$step)
  expect_lt(units(strong)$shock, 1.5 * units(plain)$shock)

  width <- function(data) stats::sd(oracle_plain_fit(data, 2000, method = "full")$draws[, , "effect"])
  strong$mean <- plain$mean + 10 * plain$varying[, , 1]
  expect_lt(width(strong), 1.5 * width(plain))
})
