test_that("shifted summaries are those of shifted rows, matched or not", {
  data <- reading_data()
  data$patient <- data$patient + (data$year == 2020) * (data$clinic %% 13)
  offset <- seq(-2, 2, length.out = 40)
  summarise <- function(data) prepare_clinics(data, y ~ x1, treatment = "dose", id = "patient")
  expected <- summarise(transform(data, y = y - (year == 2020) * offset[clinic]))
  parts <- c("cells", "matched")
  expect_equal(fields_of(subtract_from_changes(summarise(data), offset), parts), fields_of(expected, parts))
})

test_that("without selection, refitting gives the shift that the theorem does", {
  vague <- fit_for_reading(y ~ x1 + x2 + region + mix, method = "full", prior = hdid_prior(effect = c(0, 1000)))
  expect_true(needs_refits(vague))
  refitted <- tidy(hdid_sensitivity(vague))
  shifted <- tidy(hdid_sensitivity(reading_fit("full")))
  expect_lt(max(abs(refitted$estimate - shifted$estimate) / shifted$std.error), 4 * sqrt(2 / 5000))
})

test_that("an informative prior still holds the adjusted effect", {
  fit <- fit_for_reading(y ~ x1 + x2, method = "full", prior = hdid_prior(effect = c(1, 0.001)))
  expect_equal(tidy(hdid_sensitivity(fit, 0.5, 0.5))$estimate, 1, tolerance = 0.01)
})

test_that("the interval widens as measuring the confounder would widen it, and never narrows", {
  table <- tidy(hdid_sensitivity(reading_fit("full"), c(0, 0.8, 0), c(0, 0, 0.8)))
  widths <- table$conf.high - table$conf.low
  expect_equal(widths / widths[[1]], c(1, 1 / 0.6, 1))
})

test_that("the first crossing of zero is found, if there is one", {
  expect_identical(first_zero(0:3, c(2, 1, -1, 1)), 1.5)
  expect_equal(first_zero(0:1, c(-1, -2)), 0)
  expect_true(is.na(first_zero(0:1, c(2, 1))))
})
