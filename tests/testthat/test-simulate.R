# One row for each group, with its mean before and its change of means.
simulated_groups <- function(data) {
  means <- tapply(data$y, data[c("group", "period")], mean)
  groups <- data[!duplicated(data$group), ]
  data.frame(groups[order(groups$group), ], before = means[, 1], change = means[, 2] - means[, 1])
}

expect_coefficients <- function(model, expected) {
  table <- summary(model)$coefficients
  expect_lt(max(abs(table[, 1] - expected) / table[, 2]), 4)
}

expect_residual_sd <- function(model, expected) {
  expect_lt(abs(sigma(model) / expected - 1), 4 / sqrt(2 * df.residual(model)))
}

expect_correlation <- function(x, y, expected) {
  expect_lt(abs(atanh(cor(x, y)) - atanh(expected)), 4 / sqrt(length(x)))
}

test_that("the data have the documented columns and sizes", {
  data <- hdid_simulate(hdid_design(size = list(before = 1:6, after = 3)), seed = 1)
  expect_named(data, c("group", "period", "y", "treatment", paste0("x", 1:8)))
  expect_equal(unname(unclass(table(data$group, data$period))), cbind(1:6, 3))
  expect_setequal(data$period, 0:1)
  expect_equal(nrow(unique(data[c("group", "treatment", "x1", "x8")])), 6)
  bare <- hdid_design(effect = c(`a b` = 1, c = 2), exposure = NULL, baseline = NULL, change = NULL)
  expect_named(hdid_simulate(bare, seed = 1), c("group", "period", "y", "a b", "c"))
})

test_that("the data follow the design's regressions", {
  design <- hdid_design(
    groups = 4000, size = list(before = 2, after = 4), effect = 0.7, exposure = c(1, -0.5), baseline = c(0.3, 2),
    change = c(-1, 0.4), tau_baseline = 1.5, tau_change = 0.5, sigma = 2, baseline_effect = -0.6,
    baseline_level = 10, trend = 3, covariate_correlation = 0.4
  )
  groups <- simulated_groups(hdid_simulate(design, seed = 1))
  exposure <- lm(treatment ~ x1 + x2, groups)
  baseline <- lm(before ~ treatment + x1 + x2, groups)
  change <- lm(change ~ treatment + x1 + x2, groups)
  expect_coefficients(exposure, c(0, 1, -0.5))
  expect_coefficients(baseline, c(10, -0.6, 0.3, 2))
  expect_coefficients(change, c(3, 0.7, -1, 0.4))
  expect_residual_sd(exposure, 1)
  expect_residual_sd(baseline, sqrt(1.5^2 + 4 / 2))
  expect_residual_sd(change, sqrt(0.5^2 + 4 / 2 + 4 / 4))
  expect_residual_sd(lm(x2 ~ 1, groups), 1)
  expect_correlation(groups$x1, groups$x2, 0.4)
})

test_that("several treatments have their own effects, exposure models and kinds", {
  design <- hdid_design(
    groups = 4000, size = 2, effect = c(a = 1, b = -2, c = 0.5), treatment = c("continuous", "continuous", "binary"),
    exposure = rbind(c(1, 0, 0.5), c(0, -1, 0)), baseline = 0, change = c(1, 0), treatment_correlation = 0.6
  )
  groups <- simulated_groups(hdid_simulate(design, seed = 1))
  expect_setequal(groups$c, 0:1)
  expect_coefficients(lm(b ~ x1 + x2, groups), c(0, 0, -1))
  expect_coefficients(glm(c ~ x1 + x2, binomial("probit"), groups), c(0, 0.5, 0))
  expect_coefficients(lm(change ~ a + b + c + x1 + x2, groups), c(0, 1, -2, 0.5, 1, 0))
  expect_correlation(groups$a - groups$x1, groups$b + groups$x2, 0.6)
})

test_that("individuals seen twice share an id and are correlated", {
  design <- hdid_design(
    groups = 300, size = list(before = 20, after = 30), effect = 0, exposure = NULL, baseline = NULL, change = NULL,
    tau_baseline = 0, tau_change = 0, sigma = 3, overlap = 0.5, correlation = 0.8
  )
  data <- hdid_simulate(design, seed = 1)
  pairs <- merge(data[data$period == 0, ], data[data$period == 1, ], by = "id")
  expect_equal(pairs$group.x, pairs$group.y)
  expect_equal(tabulate(pairs$group.x), rep(10, 300))
  expect_setequal(data$id, seq_len(300 * 40))
  expect_correlation(pairs$y.x, pairs$y.y, 0.8)
  expect_residual_sd(lm(y.y ~ 1, pairs), 3)
  expect_false("id" %in% names(hdid_simulate(update(design, overlap = 0), seed = 1)))
})

test_that("binomial data follow the logit model", {
  design <- hdid_design(
    groups = 200, size = 50, effect = 0.8, exposure = 0.5, baseline = 0.4, change = -0.3, tau_baseline = 0,
    tau_change = 0, treatment = "binary", family = "binomial", baseline_level = 0.2, trend = 0.5
  )
  data <- hdid_simulate(design, seed = 1)
  expect_setequal(data$y, 0:1)
  expect_coefficients(glm(y ~ period * (treatment + x1), binomial, data), c(qlogis(0.2), 0.5, 0, 0.4, 0.8, -0.3))
})

test_that("a seed fixes the data and leaves R's generator alone", {
  design <- hdid_design(groups = 5)
  withr::local_seed(1)
  state <- .Random.seed
  data <- hdid_simulate(design, seed = 7)
  expect_identical(.Random.seed, state)
  expect_identical(hdid_simulate(design, seed = 7), data)
  expect_false(identical(hdid_simulate(design, seed = 8), data))
  expect_false(identical(hdid_simulate(design, seed = 7, replication = 2), data))
  expect_identical(withr::with_seed(2, hdid_simulate(design)), withr::with_seed(2, hdid_simulate(design)))
  expect_false(identical(hdid_simulate(design), hdid_simulate(design)))
})

test_that("bad arguments and impossible sizes are refused", {
  expect_error(hdid_simulate(hdid_design(size = 1e8)), "GB of memory.*Lower", class = "hdid_error_limit")
  expect_error(hdid_simulate(hdid_design(), replication = 0), "`replication`", class = "hdid_error")
  expect_error(hdid_simulate(hdid_design(), sead = 1), "Did you mean `seed`", class = "hdid_error")
})

test_that("skewed outcomes keep their mean, sd and correlation", {
  for (skewness in c(2, -1)) {
    design <- hdid_design(
      groups = 50, size = 4000, effect = 0, exposure = NULL, baseline = NULL, change = NULL, tau_baseline = 0,
      tau_change = 0, sigma = 3, baseline_level = 10, overlap = 1, correlation = 0.6, skewness = skewness
    )
    data <- hdid_simulate(design, seed = 1)
    scores <- (matrix(data$y[order(data$period, data$id)], ncol = 2) - 10) / 3
    found <- oracle_means(cbind(scores, scores^2, scores^3, scores[, 1] * scores[, 2]))
    expect_only_chance((found$value - c(0, 0, 1, 1, skewness, skewness, 0.6)) / found$error)
  }
})

test_that("an effect that varies spreads the treated groups' changes, in arms of the size asked for", {
  design <- hdid_design(
    groups = 4000, size = 1, sigma = 1e-6, exposure = 1, baseline = 0, change = 0, tau_change = 0.3,
    treatment = "binary", treated_share = 0.2, effect_sd = 0.4
  )
  data <- hdid_simulate(design, seed = 1)
  groups <- transform(data[data$period == 1, ], change = y - data$y[data$period == 0])
  expect_identical(sum(groups$treatment), 800)
  expect_gt(t.test(x1 ~ I(treatment == 0), groups)$statistic, 10)
  spreads <- tapply(groups$change, groups$treatment, sd)
  expect_only_chance((spreads / c(0.3, 0.5) - 1) * sqrt(2 * c(3200, 800)), df = Inf)
  expect_text(printed_text(design), "binary (800 treated), effect 1 (sd 0.4 between groups)")
})

test_that("impossible shapes of a design are refused", {
  expect_refusal(hdid_design(treated_share = 0.2), "continuous", "treatment = \"binary\"")
  expect_refusal(hdid_design(treatment = "binary", treated_share = 10), "`treated_share`", "50 groups")
  expect_refusal(hdid_design(effect_sd = -1), "`effect_sd`")
  expect_refusal(hdid_design(family = "binomial", skewness = 2), "`skewness`")
  expect_refusal(hdid_design(skewness = 20, overlap = 1, correlation = -0.5), "`correlation`", "`skewness`")
})
