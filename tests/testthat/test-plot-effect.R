test_that("the shaded part of each density is its interval", {
  fit <- reading_fit("binomial")
  curves <- plot(fit, level = 0.8)$data
  expect_identical(nlevels(curves$panel), 4L)
  for (curve in split(curves, curves$panel)) {
    expect_equal(sum(curve$density[curve$inside]) * diff(curve$value[1:2]), 0.8, tolerance = 0.04)
  }
})

test_that("no effect is marked at 1 for an odds ratio and at 0 otherwise", {
  effects <- reported_effects(summary(reading_fit("binomial"))$effects, reading_fit("binomial")$data)
  expect_identical(effects$none, c(1, 0, 1, 0))
  expect_identical(startsWith(as.character(effects$panel), "Odds ratio"), effects$none == 1)
})
