test_that("fitted values and residuals add up to the observed changes", {
  fit <- reading_fit()
  expect_equal(fitted(fit) + residuals(fit), raw_changes())
  expect_equal(
    unname(fitted(fit, "baseline") + residuals(fit, component = "baseline")), hdid_groups(fit)$baseline_raw
  )
})

test_that("Pearson residuals have about unit spread in every kind of fit", {
  for (kind in reading_kinds) {
    expect_lt(abs(sd(residuals(reading_fit(kind), "pearson")) - 1), 3 / sqrt(2 * 40))
  }
})

test_that("unknown types are refused", {
  expect_error(residuals(reading_fit(), "deviance"), "`type`", class = "hdid_error")
  expect_error(residuals(reading_fit(), "pearson", "baseline"), "baseline", class = "hdid_error")
})
