# Card and Krueger (1994), as packaged in iangow/lmwr: one row per store and period.

fit_stores <- function(formula, ...) {
  quiet_fit(formula, read_real_data("cardkrueger.csv"), "store", "post", "nj", ...)
}

test_that("one row per cell and one tau give the classical regression of changes", {
  fit <- fit_stores(fte ~ 1, prior = hdid::hdid_prior(tau_spread = 0))
  effect <- effect_of(fit)
  expect_length(fit$data$cells$groups, 384)
  expect_lt(abs(effect$mean - 2.750), 4 * effect$mean_error)
  # The posterior is close to a t on 382 degrees of freedom, scaled by the standard error of least squares.
  expect_lt(abs(effect$sd - 1.154 * sqrt(382 / 380)), 4 * effect$sd_error)
})

test_that("a tau for each arm gives nearly Welch's error", {
  fit <- fit_stores(fte ~ 1)
  welch <- stats::t.test(hdid::hdid_groups(fit)$change_raw ~ fit$data$treatment[, 1])$stderr
  expect_lt(abs(effect_of(fit)$sd - welch), 4 * effect_of(fit)$sd_error)
})

test_that("what was dropped and assumed is recorded", {
  fit <- fit_stores(fte ~ factor(chain) + co_owned)
  expect_equal(note_count(fit, "missing_outcome"), 26)
  expect_equal(note_count(fit, "group_in_one_period"), 26)
  expect_equal(fit$data$terms$entered, c("as is", "as is"))
})

test_that("the region determines the treatment, and is refused", {
  expect_error(fit_stores(fte ~ co_owned + region), "determined exactly by `region`", class = "hdid_error")
  expect_error(fit_stores(fte ~ .), "determined exactly", class = "hdid_error")
})
