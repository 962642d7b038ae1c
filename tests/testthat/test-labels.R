test_that("a contrast says what the number compares", {
  contrast <- function(values, entered = "as is", component = "effect", treated = NA, control = NA) {
    data <- list(
      family = "binomial", treatment = cbind(values),
      treatment_coding = data.frame(name = "t", entered, treated, control)
    )
    contrast_label(data, "t", component)
  }
  expect_identical(contrast(0:1), "t (1 vs 0)")
  expect_identical(contrast(1:3), "t (per unit)")
  expect_identical(contrast(1:3, "change"), "t (per unit of change)")
  expect_identical(contrast(0:1, "change"), "t (change of 1 vs 0)")
  expect_identical(contrast(0:1, treated = "yes", control = "no"), "t (\"yes\" vs \"no\")")
  expect_identical(contrast(c(0, 5)), "t (per unit)")
  # The sampler divides the contrast of two doses by their distance.
  expect_identical(contrast(c(0, 5), component = "risk_difference"), "t (per unit)")
})

test_that("the outcome's scale is named", {
  labels <- vapply(c("plain", "share", "binomial"), function(kind) modelled_label(reading_fit(kind)$data), "")
  expect_identical(unname(labels), c("mean y", "share with ok", "log odds of ok"))
})

test_that("periods that are bare codes are given their column's name", {
  span <- function(periods) period_span(list(cells = list(periods = periods), roles = list(period = "wave")))
  expect_identical(span(c("2008", "2017")), "2008 to 2017")
  expect_identical(span(c("0", "1")), "wave 0 to 1")
})
