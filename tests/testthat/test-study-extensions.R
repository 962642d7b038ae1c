# Reduced studies of the models that go beyond the paper. tools/reproduce runs them at length.

extension_study <- function(design, methods = "full", reps = 400) {
  hdid_study(design, methods, reps, draws = 600, warmup = 100, seed = 1, progress = FALSE)
}

# Coverage is 93% or more unless it falls three Monte Carlo errors short, and there is no bias.
expect_valid <- function(figures) {
  expect_equal(sum(figures$failed), 0)
  expect_gte(min(figures$coverage + 3 * sqrt(0.93 * 0.07 / figures$reps)), 0.93)
  expect_lt(max(abs(figures$bias) / figures$bias_mcse), 4)
}

matched_design <- function(overlap, correlation) {
  hdid_design(
    groups = 30, exposure = c(1, 0), baseline = c(1, 1), change = c(1, 0), tau_change = 0.1,
    overlap = overlap, correlation = correlation
  )
}

test_that("intervals cover at any overlap, and narrow as it grows", {
  skip_on_cran()
  cases <- expand.grid(overlap = c(0, 0.5, 1), correlation = c(0.5, 0.99))
  figures <- do.call(rbind, Map(function(...) summary(extension_study(matched_design(...))), cases[[1]], cases[[2]]))
  expect_valid(figures)
  expect_gte(mean(figures$coverage), 0.93)
  expect_true(all(diff(matrix(figures$width, 3)) < 0))
})

test_that("at full overlap the intervals are about as narrow as lme4's on the individuals' changes", {
  skip_on_cran()
  skip_if_not_installed("lme4")
  lme4_width <- function(replication, design) {
    data <- hdid_simulate(design, seed = 1, replication = replication)
    pairs <- merge(data[data$period == 1, ], data[data$period == 0, c("id", "y")], by = "id")
    model <- suppressMessages(lme4::lmer(I(y.x - y.y) ~ treatment + x1 + x2 + (1 | group), pairs))
    2 * qt(0.975, design$groups - 4) * coef(summary(model))["treatment", "Std. Error"]
  }
  for (correlation in c(0.5, 0.99)) {
    design <- matched_design(1, correlation)
    fits <- as.data.frame(extension_study(design, reps = 30))
    ratio <- (fits$conf.high - fits$conf.low) / vapply(1:30, lme4_width, 0, design)
    # "About" is a tenth either way. Ignoring the pairs gives 1.3 or more.
    expect_lt(abs(mean(ratio) - 1), 0.1)
  }
})

test_that("binomial intervals cover", {
  skip_on_cran()
  design <- hdid_design(
    size = rep(c(10, 40, 100), 10), effect = 0.5, treatment = "binary", exposure = c(0.5, 0), baseline = c(0.5, 0.5),
    change = c(0.5, 0), tau_baseline = 0.5, tau_change = 0.3, family = "binomial", baseline_level = 0.2
  )
  figures <- summary(extension_study(design, c("full", "null")))
  expect_valid(figures[1, ])
  expect_gt(figures$bias[[2]], 4 * figures$bias_mcse[[2]])
})

test_that("the effects of two correlated treatments are recovered", {
  skip_on_cran()
  design <- hdid_design(
    effect = c(a = 1, b = -0.5), exposure = cbind(c(1, 0, 0), c(0, 1, 0)), baseline = c(1, 0, 1), change = c(1, 1, 0),
    treatment_correlation = 0.7
  )
  study <- extension_study(design, c("full", "double"))
  expect_valid(summary(study))
  # Each confounder drives one treatment only, and must count as in the exposure model.
  expect_gt(min(subset(hdid_inclusion(study), method == "double" & term != "x3")$exposure), 0.95)
})
