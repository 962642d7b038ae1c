test_that("every kind of fit gives the same columns, with the effects first", {
  for (kind in reading_kinds) {
    fit <- reading_fit(kind)
    table <- tidy(fit)
    treatments <- fit$data$treatment_coding$name
    expect_named(table, c("term", "estimate", "std.error", "conf.low", "conf.high", "component"))
    expect_identical(table$term[seq_along(treatments)], treatments)
    expect_identical(which(table$component == "effect"), seq_along(treatments))
    expect_false(anyNA(table))
  }
})

test_that("rows agree with coef() and confint()", {
  fit <- reading_fit()
  table <- tidy(fit, conf.level = 0.8, component = "baseline")
  expect_equal(setNames(table$estimate, table$term), coef(fit, "baseline"))
  expect_equal(table$conf.low, unname(confint(fit, level = 0.8, component = "baseline")[, 1]))
  expect_named(tidy(fit, conf.int = FALSE), c("term", "estimate", "std.error", "component"))
})

test_that("a binomial fit gives odds ratios and risk differences", {
  fit <- reading_fit("binomial")
  limits <- c("estimate", "conf.low", "conf.high")
  ratios <- tidy(fit, component = "odds_ratio")
  expect_equal(ratios[limits], exp(tidy(fit, component = "effect")[limits]))
  expect_equal(ratios$std.error[[2]], sd(exp(draws_named(fit, "effect[arm]"))))
  expect_equal(tidy(fit, component = "risk_difference")$estimate[[2]], mean(draws_named(fit, "risk_difference[arm]")))
  exponentiated <- tidy(fit, exponentiate = TRUE)
  expect_equal(exponentiated[1:2, limits], ratios[limits])
  untouched <- exponentiated$component %in% c("odds_ratio", "risk_difference", "tau")
  expect_identical(exponentiated[untouched, ], tidy(fit)[untouched, ])
})

test_that("an absent component or a misspelled argument is refused", {
  expect_error(tidy(reading_fit(), component = "odds_ratio"), "`component`", class = "hdid_error")
  expect_warning(tidy(reading_fit(), conf_level = 0.9), "Did you mean `conf.level`", class = "hdid_warning")
})
