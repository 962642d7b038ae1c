# CDC and BLS county data, from pedrohcgs/JEL-DiD: the same counties in both periods.

fit_states <- function(formula = rate ~ 1, data = read_real_data("medicaid.csv"), ...) {
  quiet_fit(formula, data, "state", "year", "expand", ...)
}

test_that("matching the counties halves the posterior sd", {
  fit <- fit_states(id = "county")
  effect <- effect_of(fit)
  expect_equal(sum(fit$data$matched$pairs$n), 2200)
  expect_lt(effect$sd, 5)
  # lme4 on the counties' changes gives 0.12 (s.e. 3.78).
  expect_lt(abs(effect$mean - 0.12), 3.78)
})

test_that("without `id` the sd is 7.5 with a variance for each group, and a warning suggests it", {
  counties <- read_real_data("medicaid.csv")
  fit <- fit_states(data = counties, prior = hdid::hdid_prior(variances = "group", tau_spread = 0))
  expect_warning(hdid::hdid_fit(rate ~ 1, counties, "state", "year", "expand", seed = 1), "`id`")
  effect <- effect_of(fit)
  expect_lt(abs(effect$sd - 7.5), 0.05 + 4 * effect$sd_error)
})

test_that("ids read as text give the same draws as ids read as numbers", {
  text <- read_real_data("medicaid.csv", colClasses = c(county = "character"))
  expect_equal(fit_states(data = text, id = "county")$draws, fit_states(id = "county")$draws)
})

test_that("county characteristics that are fixed in time enter as their state's mean", {
  fit <- fit_states(rate ~ g_white + g_unemp + log(pop), id = "county")
  expect_equal(fit$data$terms$entered, c("as is", "as is", "change"))
})
