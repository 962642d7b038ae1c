test_that("the print names the effect, what is given, the tipping point and the yardsticks", {
  skip_on_cran()
  expect_text(
    printed_text(hdid_sensitivity(reading_fit("odd"))),
    odd_names[c("y", "dose", "x1", "x2")], "The 95% interval reaches zero when", "as strong as each measured covariate"
  )
  expect_text(
    printed_text(hdid_sensitivity(reading_fit("several"), treatment = "arm")),
    "arm (\"new\" vs \"usual\")", "given dose, x1 and x2", "Use `treatment`"
  )
  expect_text(printed_text(hdid_sensitivity(fit_for_reading(ok ~ 1, family = "binomial"))), "log odds ratio")
})

test_that("a tipping point at either end is put in words", {
  expect_identical(describe_tipping(c(interval = 0, estimate = NA), 0.9), c(
    "The 90% interval includes zero without any confounder.",
    "The estimate does not reach zero even when both correlations are 0.99."
  ))
})
