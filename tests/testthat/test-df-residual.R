test_that("the degrees of freedom are those of a regression of the groups' changes", {
  groups <- augment(reading_fit("full"))
  regression <- lm(.change ~ ., groups[c(".change", names(coef(reading_fit("full")))[-1])])
  expect_identical(df.residual(reading_fit("full")), df.residual(regression))
  expect_identical(df.residual(reading_fit("null")), 38L)
  expect_identical(df.residual(fit_clinics(formula = y ~ area, method = "full")), 12L - 4L)
})

test_that("a selected term counts by its probability, and glance() agrees", {
  fit <- reading_fit("several")
  expect_equal(df.residual(fit), round(40 - 3 - sum(hdid_inclusion(fit)$change)))
  expect_identical(glance(fit)$df.residual, df.residual(fit))
})
