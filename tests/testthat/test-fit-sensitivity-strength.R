test_that("a yardstick is its covariate's own weighted partial correlations", {
  fit <- reading_fit("full")
  groups <- cbind(augment(fit), weight = 1 / change_variance(fit))
  partial <- function(response, others) {
    model <- lm(reformulate(c(colnames(fit$data$x), others), response), groups, weights = weight)
    statistic <- coef(summary(model))["x1", "t value"]
    abs(statistic) / sqrt(statistic^2 + model$df.residual)
  }
  first <- hdid_sensitivity(fit)$yardsticks[1, ]
  expect_identical(first$term, "x1")
  expect_equal(c(first$on_treatment, first$on_change), c(partial("dose", NULL), partial(".change", "dose")))
})

test_that("strengths are given what drives the treatment, even where selection leaves it out", {
  expect_lt(hdid_inclusion(reading_fit())$change[[2]], 0.5)
  expect_identical(hdid_sensitivity(reading_fit())$given, c("x1", "x2"))
  expect_identical(hdid_sensitivity(reading_fit("null"))$given, character())
})

test_that("a term is not taken to matter merely because double selection gives it two chances", {
  inclusion <- data.frame(change = c(0.64, 0.95, 0.9, 1), exposure = c(0.4, 0.9, 0.1, NA))
  expect_identical(likely_drivers(inclusion), c(FALSE, TRUE, TRUE, TRUE))
})

test_that("strengths do not depend on units or origins", {
  data <- transform(reading_data(), y = 1e9 + 1000 * y, x1 = x1 + 1e8, dose = dose / 50)
  moved <- hdid_sensitivity(fit_for_reading(y ~ x1 + x2 + region + mix, data = data, method = "full"))
  original <- hdid_sensitivity(reading_fit("full"))
  expect_equal(moved$tipping, original$tipping, tolerance = 0.02)
  expect_equal(moved$yardsticks[1:3], original$yardsticks[1:3], tolerance = 0.01)
})

test_that("equal_strength() inverts relative_bias()", {
  strengths <- c(0, 0.1, 0.7, 0.99)
  expect_equal(equal_strength(relative_bias(strengths, -strengths)), strengths)
})
