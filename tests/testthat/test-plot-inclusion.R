test_that("there is a bar for each term in each model that was fitted", {
  fit <- reading_fit("several")
  bars <- plot(fit, "inclusion")$data
  expect_equal(bars$probability[bars$term == "x2"], unlist(hdid_inclusion(fit)[2, -1], use.names = FALSE))
  expect_identical(levels(plot(reading_fit(), "inclusion")$data$model), c("Change model", "Baseline model"))
  expect_error(plot(reading_fit("bare"), "inclusion"), "no covariates", class = "hdid_error")
})
