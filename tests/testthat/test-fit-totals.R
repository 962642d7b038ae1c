rows <- panel_rows(adopted = rep(2004, 5))
rows <- rows[rows$year %in% 2003:2004 & (rows$clinic != 1 | rows$patient < 3), ]
rows$arm <- as.double(rows$clinic <= 5)
after <- rows$year == 2004
fit_two <- function(formula = y ~ 1, data = rows, ...) {
  quietly(hdid_fit(formula, data, "clinic", "year", "arm", ..., chains = 1, draws = 100, warmup = 100, seed = 1))
}

test_that("a total of two periods is over the treated individuals after", {
  fit <- fit_two()
  expect_equal(hdid_effects(fit, total = TRUE)[2:5], 18 * hdid_effects(fit)[2:5])
  binary <- fit_two(I(y > 0) ~ 1, family = "binomial")
  expect_equal(hdid_effects(binary, total = TRUE)[2:5], 18 * hdid_effects(binary, scale = "risk_difference")[2:5])
  expect_refusal(hdid_effects(binary, total = TRUE, scale = "odds_ratio"), "\"risk_difference\"")
})

test_that("it counts doses, and splits by modifiers", {
  doses <- changed(rows, arm = rows$arm * rows$clinic)
  dosed <- fit_two(data = doses)
  expect_equal(hdid_effects(dosed, total = TRUE)$estimate, sum(doses$arm[after]) * hdid_effects(dosed)$estimate)
  modified <- fit_two(data = changed(rows, odd = rows$clinic %% 2), modifiers = ~odd)
  totals <- quietly(hdid_effects(modified, ~odd, total = TRUE))
  expect_equal(totals$estimate, c(8, 10) * quietly(hdid_effects(modified, ~odd))$estimate)
})

test_that("two periods refuse what needs event times", {
  fit <- fit_two()
  arguments <- list(events = 0, balanced = TRUE, cumulative = TRUE, reference = -2, controls = "never")
  for (argument in split(arguments, seq_along(arguments))) {
    expect_refusal(do.call(hdid_effects, c(list(fit), argument)), names(argument), "`hdid_panel()`")
  }
})
