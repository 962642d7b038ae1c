test_that("coefficients are drawn per standard deviation of their column", {
  fit <- reading_fit()
  table <- plot(fit, "coefficients")$data
  expect_equal(table$estimate, unname(coef(fit)[-1] * vapply(augment(fit)[table$term], sd, 0)))
})
