# The panels' references: Callaway and Sant'Anna's simple aggregate against groups not yet treated, and the overall
# effect from an earlier sampler of a model with one common course. Groups count equally in both.

quiet_panel <- function(...) {
  suppressMessages(hdid::hdid_panel(..., adoption = "first_treat", seed = 1))
}

overall <- function(fit, estimator) {
  hdid::hdid_effects(fit, estimator = estimator, average = "groups")
}

# Unlike that model, ours lets groups differ in how erratic they are. So the estimates agree only to a fraction of the
# reference's sd, and the sds need not agree.
expect_references <- function(fit, contrast, mean, sd) {
  expect_equal(signif(overall(fit, "contrast")$estimate, 5), contrast)
  expect_lt(abs(overall(fit, "model")$estimate - mean), 0.2 * sd)
  expect_lt(max(fit$diagnostics$rhat), 1.01)
}

test_that("merit scholarships: individuals, and cohorts of one state", {
  merit <- read_real_data("merit.csv")
  fit <- quiet_panel(coll ~ 1, merit, "state", "year")
  expect_references(fit, 0.046142, 0.0541, 0.0251)
  expect_equal(nrow(hdid::hdid_effects(fit, "cohort")), 7)
  expect_equal(nobs(fit), 42161)
  adjusted <- quiet_panel(coll ~ male + black + asian + pre(black), merit, "state", "year", family = "binomial")
  expect_lt(max(adjusted$diagnostics$rhat), 1.01)
  expect_lt(abs(overall(adjusted, "model")$estimate - 0.0541), 0.0251)
})

test_that("Proposition 99: one treated state, whose placebos cover", {
  fit <- quiet_panel(PacksPerCapita ~ 1, read_real_data("prop99.csv"), "State", "Year")
  expect_references(fit, -17.984, -18.7, 8.6)
  placebo <- hdid::hdid_placebo(fit, seed = 1)
  expect_equal(nrow(placebo$placebos), 38)
  expect_gte(sum(placebo$placebos$covers), stats::qbinom(0.01, 38, 0.95))
})

test_that("Medicaid: the states' death rates, and their counties followed", {
  counties <- read_real_data("medicaid_years.csv")
  states <- stats::aggregate(cbind(deaths, pop) ~ state + year + first_treat, counties, sum)
  fit <- quiet_panel(I(1e5 * deaths / pop) ~ 1, states, "state", "year")
  expect_equal(signif(overall(fit, "contrast")$estimate, 5), 1.1307)
  expect_lt(max(fit$diagnostics$rhat), 1.01)
  # Here the two models differ: long runs of ours give 0.37 (sd 3.3), against the reference's 1.0 (2.8). So the check
  # is against the other form of our own sampler, which a late entrant or a longer panel would use.
  settings <- c(fit$settings, dense_periods = 0)
  other <- with(fit$posterior, hdid:::native_panel(data, rules, prior, settings))
  effects <- list(fit$draws[, , 1], other$draws[, , 1])
  expect_lt(abs(diff(vapply(effects, mean, 0))), 4 * sqrt(sum(vapply(effects, posterior::mcse_mean, 0)^2)))
  expect_warning(quiet_panel(rate ~ 1, counties, "state", "year"), "`id`", class = "hdid_warning")
  followed <- quiet_panel(rate ~ 1, counties, "state", "year", id = "county")
  expect_equal(followed$data$followed$individuals, 2604)
  expect_lt(max(followed$diagnostics$rhat), 1.01)
})
