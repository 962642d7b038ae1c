test_that("a matrix or data frame has every draw, chain after chain, under the variables' own names", {
  for (fit in list(reading_fit("odd"), fit_clinics())) {
    draws <- as.matrix(fit)
    expect_identical(colnames(draws), fit$parameters$variable)
    expect_identical(c(draws), c(posterior::as_draws_matrix(fit)))
    expect_identical(as.list(as.data.frame(fit)), as.list(posterior::as_draws_df(fit))[colnames(draws)])
    expect_identical(data.frame(fit, check.names = FALSE), as.data.frame(fit))
  }
})

test_that("variables are chosen by name, by component or by pattern", {
  fit <- reading_fit("several")
  expect_named(as.data.frame(fit, variable = c("tau_change", "effect")), c("tau_change", "effect[dose]", "effect[arm]"))
  expect_identical(c(as.matrix(fit, "change[x1]")), draws_named(fit, "change[x1]"))
  expect_identical(colnames(as.matrix(fit, "^tau", regex = TRUE)), c("tau_change", "tau_baseline"))
  expect_refusal(as.matrix(fit, "effect[dos]"), "Did you mean \"effect[dose]\"")
  expect_refusal(as.matrix(fit, 1), "character vector")
  expect_refusal(as.data.frame(fit, pars = "effect"), "`pars`")
})
