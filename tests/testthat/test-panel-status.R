status_of <- function(onset, periods, ..., missing = NULL) {
  design <- oracle_panel_design(onset, seq_len(periods), sizes = 1, ...)
  design$n[missing] <- 0
  cell_status(design)
}

test_that("a flexible effect needs an untreated group in its period, and an untreated period in its group", {
  status <- status_of(c(1, 2, 3, 4), 4)
  expect_identical(which(status$estimable, arr.ind = TRUE), cbind(row = c(2L, 2L, 3L), col = c(2L, 3L, 3L)))
  expect_true(status$identified)
  expect_identical(sum(status_of(c(1, 2, 3, 4), 4, randomised = TRUE)$estimable), 6L)
  expect_false(status_of(c(3, 3, 3), 4)$identified)
})

test_that("a cell is left out unless untreated cells join its group to its period", {
  status <- status_of(c(3, NA, NA), 4, missing = cbind(c(2, 2, 3, 3), c(3, 4, 1, 2)))
  expect_false(status$identified)
  expect_true(status_of(c(3, NA, NA), 4, missing = cbind(c(2, 2, 3), c(3, 4, 1)))$identified)
})

test_that("periods of anticipation are neither untreated nor treated", {
  status <- status_of(c(4, NA), 5, anticipation = 2)
  expect_identical(status$event[1, ], -3:1)
  expect_identical(lapply(status[c("untreated", "anticipating", "treated")], function(x) which(x[1, ])), list(
    untreated = 1L, anticipating = 2:3, treated = 4:5
  ))
})

test_that("common effects need groups that differ in their timing", {
  for (effect in c("exposure", "constant")) {
    expect_false(status_of(c(3, 3, 3), 4, effect = effect)$identified)
    expect_true(status_of(c(2, 3, 3), 4, effect = effect)$identified)
  }
  expect_false(status_of(c(1, NA), 3, effect = "constant")$identified)
  expect_true(status_of(c(1, NA), 3, effect = "constant", randomised = TRUE)$identified)
  expect_false(any(status_of(c(1, 2, NA), 3, effect = "exposure")$fitted[1, ]))
})

test_that("two-way residuals are those of least squares", {
  withr::local_seed(1)
  x <- matrix(stats::rnorm(40), 8)
  cells <- matrix(stats::runif(40) < 0.7, 8) & col(x) != 2
  expected <- stats::lm(x[cells] ~ factor(row(x)[cells]) + factor(col(x)[cells]))$residuals
  expect_equal(two_way_residuals(cells)(x)[cells], unname(expected))
})
