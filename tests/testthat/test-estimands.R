# Simulated counts in clinics whose arms have very different risks, so that it matters whose effect is meant.
unlike_arms <- local({
  withr::local_seed(1)
  rows <- expand.grid(clinic = 1:40, year = 1:2, n = 2000)
  rows$arm <- rows$clinic <= 20
  rows$treated <- as.double(rows$arm & rows$year == 2)
  level <- ifelse(rows$arm, -0.5, -3) + rnorm(40, 0, 0.2)[rows$clinic] + rnorm(80, 0, 0.03) + 0.7 * rows$treated
  changed(rows, events = rbinom(80, rows$n, plogis(level)), count = rpois(80, rows$n * exp(level)), level = level)
})

fit_both <- function(formula, family) {
  list(
    fit = fit_patients(formula, unlike_arms, family = family, draws = 1000),
    panel = fit_patients(formula, unlike_arms, family = family, effect = "constant", fitter = hdid_panel)
  )
}

test_that("a named scale is the same estimand on both kinds of fit", {
  level <- unlike_arms$level[unlike_arms$treated == 1]
  risks <- c(mean(plogis(level)), mean(plogis(level - 0.7)))
  cases <- list(
    list(
      fits = fit_both(cbind(events, n - events) ~ 1, "binomial"),
      truth = c(risk_difference = -diff(risks), risk_ratio = risks[[1]] / risks[[2]], odds_ratio = exp(0.7))
    ),
    list(
      fits = fit_both(count ~ offset(log(n)), "poisson"),
      truth = c(rate_difference = mean(exp(level) - exp(level - 0.7)), rate_ratio = exp(0.7))
    )
  )
  for (case in cases) {
    for (scale in names(case$truth)) {
      for (fit in case$fits) {
        effects <- hdid_effects(fit, scale = scale)
        expect_lt(abs(effects$estimate - case$truth[[scale]]), 3 * effects$std.error)
        expect_lt(effects$std.error / case$truth[[scale]], 0.1)
        expect_text(printed_text(effects), sub("_", " ", scale), "treated", "averaged over")
      }
    }
  }
})

test_that("released names keep their meanings", {
  fits <- fit_both(cbind(events, n - events) ~ 1, "binomial")
  estimate <- function(fit, scale) hdid_effects(fit, scale = scale)$estimate
  expect_identical(estimate(fits$fit, "ratio"), estimate(fits$fit, "odds_ratio"))
  expect_identical(estimate(fits$panel, "ratio"), estimate(fits$panel, "risk_ratio"))
  expect_identical(estimate(fits$panel, "difference"), estimate(fits$panel, "risk_difference"))
  expect_equal(estimate(fits$fit, "difference"), tidy(fits$fit, component = "risk_difference")$estimate)
  expect_text(printed_text(hdid_effects(fits$fit, scale = "difference")), "all groups")
  expect_identical(unique(tidy(fits$fit)$component)[1:4], c("effect", "odds_ratio", "risk_difference", "change"))
  for (fit in fits) {
    expect_identical(tidy(fit, component = "risk_ratio")$estimate, estimate(fit, "risk_ratio"))
    expect_text(printed_text(fit), "Risk ratio")
  }
})

test_that("a fit that was stored without its means gives the same risk ratio", {
  fit <- fit_patients(event ~ 1, family = "binomial")
  stored <- structure(replace(unclass(fit), c("format_version", "means"), list(2L, NULL)), class = "hdid_fit")
  expect_identical(hdid_effects(stored, scale = "risk_ratio"), hdid_effects(fit, scale = "risk_ratio"))
})

test_that("a dose's ratio of means compares the doses given with none", {
  rows <- changed(unlike_arms, treated = unlike_arms$treated * (1 + unlike_arms$clinic %% 2 / 100) * 2)
  fit <- fit_patients(count ~ offset(log(n)), rows, family = "poisson")
  given <- hdid_effects(fit, scale = "rate_ratio")
  expect_equal(log(given$estimate) / log(hdid_effects(fit, scale = "ratio")$estimate), 2.01, tolerance = 0.005)
  expect_text(printed_text(given), "doses given")
})

test_that("a scale that a fit lacks is refused, with those that it has", {
  flexible <- fit_patients(event ~ 1, family = "binomial", fitter = hdid_panel)
  expect_refusal(hdid_effects(flexible, scale = "odds_ratio"), "\"risk_ratio\"", "effect = \"constant\"")
  expect_refusal(hdid_effects(flexible, estimator = "contrast", scale = "risk_ratio"), "estimator = \"model\"")
  expect_refusal(hdid_effects(flexible, scale = "rate_ratio"), "\"risk_ratio\"")
  for (fitter in list(hdid_fit, hdid_panel)) {
    expect_refusal(hdid_effects(fit_patients(fitter = fitter), scale = "risk_difference"), "\"difference\"")
    shares <- fit_patients(event ~ 1, fitter = fitter)
    expect_identical(hdid_effects(shares, scale = "risk_difference"), hdid_effects(shares))
  }
})
