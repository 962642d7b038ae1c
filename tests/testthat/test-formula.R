test_that("the formula is the one fitted, with the dot spelled out", {
  expect_equal(formula(reading_fit()), y ~ x1 + x2 + region + mix)
  expect_equal(formula(reading_fit("bare")), y ~ 1)
  data <- reading_data()[c("clinic", "year", "dose", "y", "x1", "x2")]
  expect_equal(formula(fit_for_reading(y ~ ., data = data)), y ~ x1 + x2)
  expect_equal(formula(fit_for_reading(I(y / 2) ~ pre(mix) + x1:x2)), I(y / 2) ~ pre(mix) + x1:x2)
})

test_that("odd names come back as names", {
  expect_identical(all.vars(formula(reading_fit("odd"))), unname(odd_names[c("y", "x1", "x2")]))
})
