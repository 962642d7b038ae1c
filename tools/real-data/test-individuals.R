# Weights and counts, against the survey package, lme4 and Callaway and Sant'Anna's weighted contrast.

test_that("NHANES: the weighted cells are the survey package's, and the effect is near its regression's", {
  nhanes <- read_real_data("nhanes.csv")
  fit <- quiet_fit(insured ~ 1, nhanes, "RIDAGEYR", "period", "young", weights = "WTMEC2YR")
  design <- survey::svydesign(~1, weights = ~WTMEC2YR, data = nhanes)
  groups <- hdid::hdid_groups(fit)
  reference <- survey::svyby(~insured, ~ RIDAGEYR + period, design, survey::svymean)
  expect_equal(c(groups$mean_before, groups$mean_after), reference$insured)
  # The regression counts each age by its total weight, and has an error of 0.044. Unweighted, it gives 0.065.
  expect_lt(abs(effect_of(fit)$mean - 0.0965), 0.044 / 4)
})

test_that("Medicaid: counties weighted by population give the reference's contrast", {
  fit <- suppressMessages(suppressWarnings(hdid::hdid_panel(
    rate ~ 1, read_real_data("medicaid_years.csv"), "county", "year",
    adoption = "first_treat", weights = "pop2013", chains = 1, draws = 20, warmup = 20, seed = 1
  )))
  expect_equal(signif(hdid::hdid_effects(fit, estimator = "contrast")$estimate, 4), 0.02865)
})

test_that("Medicaid: deaths as counts give about the difference that their rates do", {
  states <- stats::aggregate(cbind(deaths, pop) ~ state + year + first_treat, read_real_data("medicaid_years.csv"), sum)
  fit <- function(...) {
    suppressMessages(hdid::hdid_panel(..., states, "state", "year", adoption = "first_treat", seed = 1))
  }
  # These data mix slowly: the default 2,000 draws give an R-hat of about 1.01.
  counts <- fit(deaths ~ offset(log(pop / 1e5)), family = "poisson", draws = 6000)
  rates <- hdid::hdid_effects(fit(I(1e5 * deaths / pop) ~ 1, weights = "pop"))
  expect_lt(abs(hdid::hdid_effects(counts)$estimate - rates$estimate), rates$std.error)
  expect_lt(max(counts$diagnostics$rhat), 1.01)
})

test_that("Seizures: the log rate ratio is lme4's", {
  seizure <- transform(read_real_data("seizure.csv"), after = as.double(period > 1), arm = as.double(first_treat > 0))
  totals <- stats::aggregate(cbind(y, weeks) ~ subject + after + arm, seizure, sum)
  fit <- quiet_fit(
    y ~ offset(log(weeks)), totals, "subject", "after", "arm",
    family = "poisson", prior = hdid::hdid_prior(tau_spread = 0)
  )
  mixed <- y ~ arm * after + offset(log(weeks)) + (1 | subject) + (0 + after | subject)
  reference <- coef(summary(lme4::glmer(mixed, totals, poisson)))["arm:after", ]
  expect_lt(abs(effect_of(fit)$mean - reference[[1]]), 0.2 * reference[[2]])
  expect_equal(effect_of(fit)$sd / reference[[2]], 1, tolerance = 0.1)
})
