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
    panel = fit_patients(
      formula, unlike_arms, family = family, effect = "constant", assignment = "traits", fitter = hdid_panel
    )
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

test_that("a ratio of means is right where the effect is of opposite signs in groups of high and low rates", {
  rows <- expand.grid(clinic = 1:80, year = 1:2, n = 2000)
  rows$treated <- as.double(rows$clinic <= 40 & rows$year == 2)
  rate <- ifelse(rows$clinic %% 2 == 0, 0.2, 0.02)
  rows$count <- withr::with_seed(1, rpois(160, rows$n * rate * ifelse(rate > 0.1, 0.6, 1.6)^rows$treated))
  fit <- fit_patients(count ~ offset(log(n)), rows, family = "poisson")
  effects <- hdid_effects(fit, scale = "rate_ratio")
  expect_lt(abs(effects$estimate - (0.12 + 0.032) / 0.22), 3 * effects$std.error)
  expect_lt(effects$std.error, 0.02)
  untreated <- predict(fit, type = "untreated")[1:40] / rate[1:40]
  expect_lt(abs(mean(untreated) - 1), 3 * sd(untreated) / sqrt(40))
})

test_that("groups that stop the treatment add to its risk ratio, and do not cancel those that start", {
  rows <- expand.grid(clinic = 1:60, year = 1:2, n = 2000)
  for (starting in c(1, -1)) {
    rows$treated <- as.double(rows$clinic %% 3 == ifelse(rows$year == 1, 0, starting))
    rows$events <- withr::with_seed(1, rbinom(120, rows$n, plogis(qlogis(0.2) + 0.6 * rows$treated)))
    fit <- fit_patients(cbind(events, n - events) ~ 1, rows, family = "binomial")
    effects <- hdid_effects(fit, scale = "risk_ratio")
    expect_lt(abs(effects$estimate - plogis(qlogis(0.2) + 0.6) / 0.2), 3 * effects$std.error)
    expect_true(all(predict(fit, type = "effect")[1:60 %% 3 == 2] == 0))
  }
})

test_that("a prior on the effect holds on every scale", {
  sceptical <- hdid_prior(effect = c(0, 0.001))
  fit <- fit_patients(cbind(events, n - events) ~ 1, unlike_arms, family = "binomial", prior = sceptical)
  expect_lt(abs(hdid_effects(fit, scale = "risk_ratio")$estimate - 1), 0.003)
})

test_that("a dose's ratio of means compares the changes made with none", {
  rows <- changed(unlike_arms, treated = unlike_arms$treated * (1 + unlike_arms$clinic %% 2 / 100) * 2)
  fit <- fit_patients(count ~ offset(log(n)), rows, family = "poisson")
  given <- hdid_effects(fit, scale = "rate_ratio")
  expect_lt(abs(given$estimate - exp(0.7)), 3 * given$std.error)
  expect_lt(hdid_effects(fit, scale = "ratio")$conf.high, given$conf.low)
  expect_text(printed_text(given), "the changes made")
})

test_that("a scale that a fit lacks is refused, with those that it has", {
  flexible <- fit_patients(event ~ 1, family = "binomial", fitter = hdid_panel)
  expect_refusal(hdid_effects(flexible, scale = "odds_ratio"), "\"risk_ratio\"", "effect = \"constant\"")
  constant <- fit_patients(event ~ 1, family = "binomial", fitter = hdid_panel, effect = "constant")
  expect_refusal(hdid_effects(constant, estimator = "contrast", scale = "odds_ratio"), "estimator = \"model\"")
  expect_refusal(hdid_effects(flexible, scale = "rate_ratio"), "\"risk_ratio\"")
  for (fitter in list(hdid_fit, hdid_panel)) {
    expect_refusal(hdid_effects(fit_patients(fitter = fitter), scale = "risk_difference"), "\"difference\"")
    shares <- fit_patients(event ~ 1, fitter = fitter)
    expect_identical(hdid_effects(shares, scale = "risk_difference"), hdid_effects(shares))
  }
})
