test_that("a summary holds the draws' own means and quantiles", {
  fit <- reading_fit()
  result <- summary(fit, level = 0.8)
  draws <- draws_named(fit, "effect[dose]")
  expect_equal(
    unlist(result$effects[c("estimate", "std.error", "conf.low", "conf.high")], use.names = FALSE),
    c(mean(draws), sd(draws), quantile(draws, c(0.1, 0.9), names = FALSE))
  )
  expect_equal(result$coefficients$estimate, unname(coef(fit)))
  expect_identical(result$tau$term, c("tau_change", "tau_baseline"))
  expect_null(result$draws)
})

test_that("every kind of fit prints its summary, effect first", {
  for (kind in reading_kinds) {
    text <- printed_text(summary(reading_fit(kind)))
    expect_match(text, "^Effect on .*Method: .*\\(Intercept\\).*tau_change.*R-hat Bulk ESS Tail ESS")
    expect_false(grepl("NA|NaN|NULL", text))
  }
  expect_text(printed_text(summary(reading_fit("odd"))), odd_names)
})

test_that("bad arguments are refused", {
  expect_error(summary(reading_fit(), level = 95), "`level`", class = "hdid_error")
  expect_error(summary(reading_fit(), probs = 0.5), "`probs`", class = "hdid_error")
  expect_error(print(summary(reading_fit()), digits = 0), "`digits`", class = "hdid_error")
})
