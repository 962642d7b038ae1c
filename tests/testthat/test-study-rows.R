plain_design <- function(...) {
  hdid_design(exposure = NULL, baseline = NULL, change = NULL, treatment = "binary", effect = 0.5, ...)
}

test_that("simulated counts have the design's mean and overdispersion", {
  design <- plain_design(
    groups = 10, size = 10000, tau_baseline = 0, tau_change = 0, family = "poisson", baseline_level = 3,
    overdispersion = 0.5
  )
  rows <- hdid_simulate(design, seed = 1)
  before <- rows$y[rows$period == 0]
  expect_lt(abs(mean(before) - 3), 4 * sqrt(7.5 / 1e5))
  expect_lt(abs(var(before) - 7.5), 4 * sd((before - 3)^2) / sqrt(1e5))
  after <- rows$y[rows$period == 1 & rows$treatment == 1]
  expect_lt(abs(mean(after) - 3 * exp(0.5)), 4 * sd(after) / sqrt(length(after)))
  expect_output(print(design), "overdispersion 0.5")
})

test_that("simulated severity moves the outcome, drifts among newcomers, and stays with an individual", {
  for (adoption in list(NULL, c(2, NA))) {
    design <- plain_design(groups = 10, size = 2000, casemix = 2, casemix_drift = 1, overlap = 0.5, adoption = adoption)
    rows <- hdid_simulate(design, seed = 1)
    slope <- coef(summary(lm(y ~ severity + interaction(group, period), rows)))["severity", ]
    expect_lt(abs(slope[[1]] - 2), 4 * slope[[2]])
    treated <- rows$severity[rows$treatment == 1 & rows$period == max(rows$period)]
    expect_lt(abs(mean(treated) - 0.5), 4 / sqrt(length(treated)))
    expect_equal(rows$severity, rows$severity[match(rows$id, rows$id)])
  }
})

test_that("a study fits each replication as hdid_fit() would", {
  designs <- list(
    plain_design(groups = 20, family = "poisson", tau_change = 0.2, casemix = 0.5, casemix_drift = 2),
    plain_design(groups = 20, family = "binomial", tau_change = 0.2, overlap = 1, correlation = 0.9, size = 40)
  )
  for (design in designs) {
    study <- hdid_study(design, "null", reps = 2, draws = 4000, seed = 1, cores = 1)
    rows <- hdid_simulate(design, seed = 1, replication = 2)
    fit <- fit_paper(
      rows,
      formula = y ~ 1, family = design$family, casemix = if (design$casemix != 0) ~severity,
      id = if (design$overlap > 0) "id"
    )
    found <- as.data.frame(study)[2, ]
    expect_lt(abs(found$estimate - effect_of(fit)$estimate), 0.15 * effect_of(fit)$std.error)
    expect_equal(found$std.error, effect_of(fit)$std.error, tolerance = 0.1)
  }
})

test_that("a design refuses what its family lacks", {
  expect_refusal(plain_design(overdispersion = 1), "`overdispersion`", "poisson")
  expect_refusal(plain_design(family = "poisson", sigma = 2), "`sigma`")
  expect_refusal(plain_design(family = "poisson", baseline_level = 0), "`baseline_level`")
  expect_refusal(hdid_simulate(plain_design(family = "poisson", trend = 100), seed = 1), "log rates")
  expect_refusal(hdid_bias(plain_design(casemix = 1), "null"), "case mix")
})
