test_that("nobs() counts the rows that were used", {
  data <- transform(reading_data(), y = replace(y, 1:3, NA))
  expect_equal(nobs(suppressWarnings(fit_for_reading(y ~ 1, data = data))), nrow(data) - 3)
})
