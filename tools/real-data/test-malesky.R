# Malesky, Nguyen and Tran (2014), as packaged in naoki-egami/DIDdesign: three periods and a 0/1 outcome.

fit_districts <- function(formula = pro4 ~ 1, group = "id_district", periods = c(2006, 2008), ...) {
  quiet_fit(formula, read_real_data("malesky.csv"), group, "year", "treatment", periods = periods, ...)
}

test_that("2006 to 2008 agrees with JAGS, through cells of one row or no variance", {
  fit <- fit_districts()
  effect <- effect_of(fit)
  expect_length(fit$data$cells$groups, 518)
  expect_equal(note_count(fit, "group_in_one_period"), 15)
  expect_true(fit$data$cells$binary)
  # JAGS gave -0.010 and an sd of 0.034, with a Monte Carlo error of 0.004 in the mean, so 0.004 / sqrt(2) in the sd.
  expect_lt(abs(effect$mean + 0.010), 4 * sqrt(0.004^2 + effect$mean_error^2))
  expect_lt(abs(effect$sd - 0.034), 4 * sqrt(0.004^2 / 2 + effect$sd_error^2))
})

test_that("covariates with missing values and the binomial family keep every outcome", {
  fit <- fit_districts(pro4 ~ lnarea + lnpopden + city + factor(reg8), family = "binomial")
  expect_true(all(is.finite(fit$draws)))
  expect_equal(nobs(fit), nobs(fit_districts()))
})

test_that("designs that the data cannot support are refused, with the cause", {
  expect_error(fit_districts(periods = NULL), "2006, 2008 and 2010", class = "hdid_error")
  expect_error(fit_districts(periods = c(2008, 2010)), "No group of `id_district`", class = "hdid_error")
  expect_error(fit_districts(group = "tinh"), "varies within a group and period", class = "hdid_error")
})
