test_that("the dashed contour crosses the diagonal at the tipping strength", {
  sensitivity <- hdid_sensitivity(reading_fit("odd"))
  contour <- ggplot2::layer_data(plot(sensitivity), 2)
  expect_equal(contour$x[which.min(abs(contour$x - contour$y))], sensitivity$tipping[["interval"]], tolerance = 0.02)
  expect_text(drawn_text(plot(sensitivity)), odd_names[c("y", "dose", "x1")])
})

test_that("the plot draws without covariates, and where the interval already includes zero", {
  sensitivity <- hdid_sensitivity(fit_for_reading(mix ~ 1), level = 0.9999)
  expect_identical(sensitivity$tipping[["interval"]], 0)
  expect_text(drawn_text(plot(sensitivity)), "99.99% interval")
})
