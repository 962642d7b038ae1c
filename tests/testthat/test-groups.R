test_that("raw values are the data's, and shrunken ones lie nearer the regression", {
  fit <- reading_fit()
  groups <- hdid_groups(fit)
  expect_equal(groups$group, 1:40)
  expect_equal(c(groups$n_before, groups$n_after), rep(12, 80))
  expect_equal(groups$change_raw, unname(raw_changes()))
  expect_equal(groups$baseline_raw + groups$change_raw, groups$mean_after)
  expect_lt(sd(groups$change - fitted(fit)), sd(groups$change_raw - fitted(fit)))
  expect_true(all(groups$change_low < groups$change & groups$change < groups$change_high))
})

test_that("limits are exact for a normal posterior, at any level", {
  quantiles <- outer(c(1, 3), group_quantile_scores) + c(10, 20)
  for (probability in c(0.0015, 0.025, 0.5, 0.9)) {
    expect_equal(group_quantile(probability, quantiles), qnorm(probability, c(10, 20), c(1, 3)))
  }
  groups <- hdid_groups(reading_fit(), level = 0.5)
  expect_equal(groups$baseline_high - groups$baseline_low, 2 * qnorm(0.75) * groups$baseline_sd, tolerance = 0.1)
  expect_error(hdid_groups(reading_fit(), level = 0.9999), "0.997", class = "hdid_error")
})

test_that("binomial groups are in log odds, and matched ones count their pairs", {
  groups <- hdid_groups(reading_fit("binomial"))
  expect_equal(groups$baseline_raw, qlogis((12 * groups$mean_before + 0.5) / 13))
  expect_equal(hdid_groups(reading_fit("matched"))$n_both, rep(12, 40))
})

test_that("long numeric ids give distinct names", {
  expect_identical(
    group_names(c(1e5, 1234567890123456, 1234567890123457, 0.1)),
    c("100000", "1234567890123456", "1234567890123457", "0.1")
  )
})
