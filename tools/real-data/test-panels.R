# The reference is Callaway and Sant'Anna's simple aggregate against groups not yet treated. Groups count equally.
# test-jags-panels.R holds the model's own estimates to JAGS.

quiet_panel <- function(...) {
  suppressMessages(hdid::hdid_panel(..., adoption = "first_treat", seed = 1))
}

overall <- function(fit, estimator) {
  hdid::hdid_effects(fit, estimator = estimator, average = "groups")
}

expect_references <- function(fit, contrast) {
  expect_equal(signif(overall(fit, "contrast")$estimate, 5), contrast)
  expect_lt(max(fit$diagnostics$rhat), 1.01)
}

test_that("merit scholarships: individuals, and cohorts of one state", {
  merit <- read_real_data("merit.csv")
  fit <- quiet_panel(coll ~ 1, merit, "state", "year")
  expect_references(fit, 0.046142)
  expect_equal(nrow(hdid::hdid_effects(fit, "cohort")), 7)
  expect_equal(nobs(fit), 42161)
  formula <- coll ~ male + black + asian + pre(black)
  adjusted <- quiet_panel(formula, merit, "state", "year", family = "binomial", thin = 2)
  expect_lt(max(adjusted$diagnostics$rhat), 1.01)
  plain <- overall(fit, "model")
  expect_lt(abs(overall(adjusted, "model")$estimate - plain$estimate), plain$std.error)
})

test_that("Proposition 99: one treated state, whose placebos cover", {
  fit <- quiet_panel(PacksPerCapita ~ 1, read_real_data("prop99.csv"), "State", "Year")
  expect_references(fit, -17.984)
  placebo <- hdid::hdid_placebo(fit, seed = 1, type = "random", draws = 250)
  expect_equal(nrow(placebo$placebos), 38)
  expect_gte(sum(placebo$placebos$covers), stats::qbinom(0.01, 38, 0.95))
})

test_that("Medicaid: the states' death rates, and their counties followed", {
  counties <- read_real_data("medicaid_years.csv")
  states <- stats::aggregate(cbind(deaths, pop) ~ state + year + first_treat, counties, sum)
  fit <- quiet_panel(I(1e5 * deaths / pop) ~ 1, states, "state", "year")
  expect_references(fit, 1.1307)
  expect_warning(quiet_panel(rate ~ 1, counties, "state", "year"), "`id`", class = "hdid_warning")
  followed <- quiet_panel(rate ~ 1, counties, "state", "year", id = "county")
  expect_equal(followed$data$followed$individuals, 2604)
  expect_lt(max(followed$diagnostics$rhat), 1.01)
})

test_that("crop insurance: a triple difference with one treated county", {
  households <- read_real_data("insurance.csv")
  fit <- suppressWarnings(quiet_panel(flexible ~ 1, households, "county", "year", eligible = "tobacco"))
  # Least squares gives 0.0848, or 0.0607 from the last untreated year. It weights the counties differently.
  found <- rbind(hdid::hdid_effects(fit), hdid::hdid_effects(fit, estimator = "contrast"))
  expect_lt(max(abs(found$estimate - c(0.0848, 0.0607)) / found$std.error), 0.5)
  within <- flexible ~ I(first_treat > 0 & year >= 2003 & tobacco == 1) + factor(county) * (factor(year) + tobacco) +
    factor(year) * tobacco
  expect_equal(found$estimate[[2]], coef(lm(within, households, subset = year >= 2002))[[2]], tolerance = 0.05)
})
