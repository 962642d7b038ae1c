test_that("data from the model lie within the bands", {
  for (kind in c("several", "binomial", "matched")) {
    ranks <- plot(reading_fit(kind), "check", level = 0.99)$data
    expect_gt(mean(ranks$observed > ranks$low & ranks$observed < ranks$high), 0.9)
  }
})

test_that("an outlying group stands outside the band of the residuals", {
  data <- transform(reading_data(), y = y + 8 * (clinic == 7 & year == 2020))
  ranks <- plot(fit_for_reading(y ~ x1 + x2, data = data), "check")$data
  largest <- ranks[nrow(ranks), ]
  expect_gt(largest$observed, largest$high)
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
