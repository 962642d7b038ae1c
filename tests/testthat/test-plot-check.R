test_that("data from the model lie within the bands", {
  for (kind in c("several", "binomial", "matched")) {
    ranks <- plot(reading_fit(kind), "check", level = 0.99)$data
    expect_gt(mean(ranks$observed > ranks$low & ranks$observed < ranks$high), 0.9)
  }
})

test_that("an outlying group stands outside the band of the residuals", {
  expect_outside <- function(outlier, prior) {
    data <- transform(reading_data(), y = y + 8 * (clinic == outlier & year == 2020))
    ranks <- plot(fit_for_reading(y ~ x1 + x2, data = data, prior = prior), "check")$data
    largest <- ranks[nrow(ranks), ]
    expect_gt(largest$observed, largest$high)
  }
  expect_outside(7, hdid_prior(tau_spread = 0))
  # At an extreme dose, as clinic 7 has, the default takes it for an effect that varies.
  expect_outside(order(reading_fit()$data$treatment)[[20]], hdid_prior())
})

test_that("simulated changes have the model's spread", {
  fit <- reading_fit()
  simulated <- with_own_seed(1, replicate_changes(fit, 2000))
  expected <- change_variance(fit) + predict(fit, se.fit = TRUE)$se.fit^2
  expect_lt(max(abs(apply(simulated, 1, var) / expected - 1)), 5 * sqrt(2 / 2000))
})

test_that("the check is the same each time and leaves R's generator alone", {
  fit <- reading_fit()
  withr::local_seed(1)
  before <- .Random.seed
  first <- plot(fit, "check")$data
  expect_identical(.Random.seed, before)
  rm(".Random.seed", envir = globalenv())
  expect_identical(plot(fit, "check")$data, first)
  expect_false(exists(".Random.seed", globalenv()))
})
