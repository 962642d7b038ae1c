varying_design <- function(...) {
  hdid_design(groups = 200, size = 100, exposure = NULL, baseline = NULL, change = NULL, tau_change = 0.3, ...)
}

test_that("a summary shows each arm's tau, and residuals and predictions use it", {
  data <- hdid_simulate(varying_design(treatment = "binary", treated_share = 0.3, effect_sd = sqrt(0.91)), seed = 1)
  data$arm <- c("control", "new")[data$treatment + 1]
  fit <- fit_paper(data, formula = y ~ 1, treatment = "arm")
  taus <- summary(fit)$arm_tau
  expect_identical(taus$term, c("tau_change[arm = control]", "tau_change[arm = new]"))
  expect_only_chance((taus$estimate - c(0.3, 1)) / taus$std.error, df = Inf)
  expect_text(printed_text(summary(fit)), taus$term)
  spreads <- tapply(residuals(fit, "pearson"), fit$data$treatment, sd)
  expect_only_chance((spreads - 1) * sqrt(2 * c(140, 60)), df = Inf)
  limits <- predict(fit, data.frame(arm = c("control", "new")), interval = "prediction")
  expect_equal(unname(limits[, "upr"] - limits[, "lwr"]), 2 * 1.96 * taus$estimate, tolerance = 0.05)
})

test_that("a dose's tau rises at both ends when the effect varies", {
  data <- hdid_simulate(varying_design(effect_sd = 0.6), seed = 1)
  taus <- summary(fit_paper(data, formula = y ~ 1))$arm_tau
  expect_true(min(taus$conf.low[c(1, 3)]) > taus$conf.high[[2]])
})

test_that("an extreme dose is named, and leaves the interval on the truth", {
  for (extreme in c(30, 1e3, 1e6)) {
    data <- hdid_simulate(update(varying_design(effect = 0), groups = 50, size = 10), seed = 1)
    data$treatment[data$group == 1] <- extreme
    data$y <- data$y + data$treatment * data$period
    fit <- suppressWarnings(fit_paper(data, formula = y ~ 1))
    expect_note(fit, "extreme_dose", "`group` (1)", format(extreme))
    expect_gt(fit$diagnostics$ess_bulk[[1]], 400)
    effect <- summary(fit)$effects
    expect_only_chance((effect$estimate - 1) / effect$std.error, df = Inf)
  }
})

test_that("several treatments show their arms, and one tau shows none", {
  expect_length(summary(reading_fit("several"))$arm_tau$term, 4)
  one <- fit_briefly(prior = hdid_prior(tau_spread = 0))
  expect_null(summary(one)$arm_tau)
  expect_false(any(grepl("log_tau", one$parameters$variable)))
})
