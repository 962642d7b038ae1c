test_that("a contrast says what the number compares", {
  contrast <- function(values, entered = "as is", component = "effect", treated = NA, control = NA) {
    data <- list(treatment = cbind(values), treatments = data.frame(name = "t", entered, treated, control))
    contrast_label(data, "t", component)
  }
  expect_identical(contrast(0:1), "t (1 vs 0)")
  expect_identical(contrast(1:3), "t (per unit)")
  expect_identical(contrast(1:3, "change"), "t (per unit of change)")
  expect_identical(contrast(0:1, "change"), "t (change of 1 vs 0)")
  expect_identical(contrast(0:1, treated = "yes", control = "no"), "t (\"yes\" vs \"no\")")
  expect_identical(contrast(c(0, 5)), "t (per unit)")
  expect_identical(contrast(c(0, 5), component = "risk_difference"), "t (5 vs 0)")
})

test_that("the outcome's scale is named", {
  labels <- vapply(c("plain", "share", "binomial"), function(kind) modelled_label(reading_fit(kind)$data), "")
  expect_identical(unname(labels), c("mean y", "share with ok", "log odds of ok"))
})
