# Theorem 1 as printed, with matrices the size of the individuals.
dense_bias <- function(design, data, baseline, change) {
  same <- function(x) outer(x, x, "==")
  after <- data$period
  twice <- if (is.null(data$id)) 0 else same(data$id) & !same(after)
  covariance <- same(data$group) * (design$tau_baseline^2 + design$tau_change^2 * outer(after, after)) +
    design$sigma^2 * (diag(nrow(data)) + design$correlation * twice)
  treatments <- names(design$effect)
  columns <- cbind(one = 1, as.matrix(data[c(treatments, "x1", "x2", "x3")]))
  everything <- cbind(columns, after * columns)
  truth <- unlist(design[c("baseline_level", "baseline_effect", "baseline", "trend", "effect", "change")])
  kept <- c(colnames(columns) %in% c("one", baseline), colnames(columns) %in% c("one", treatments, change))
  weighted <- t(everything[, kept]) %*% solve(covariance)
  bias <- solve(weighted %*% everything[, kept], weighted %*% everything[, !kept] %*% truth[!kept])
  bias[sum(kept[seq_len(ncol(columns))]) + 1 + seq_along(treatments)]
}

expect_dense_bias <- function(design, method, baseline, change) {
  dense <- do.call(rbind, lapply(1:3, function(replication) {
    dense_bias(design, hdid_simulate(design, seed = 5, replication = replication), baseline, change)
  }))
  result <- hdid_bias(design, method, reps = 3, seed = 5)
  expect_equal(result$bias, colMeans(dense), tolerance = 1e-8)
  expect_equal(result$bias_mcse, apply(dense, 2, sd) / sqrt(3), tolerance = 1e-8)
}

small_design <- function(...) {
  update(hdid_design(
    size = list(before = c(1, 2, 3, 4, 5, 6, 2, 3, 8), after = c(4, 2, 1, 6, 5, 2, 7, 3, 3)), effect = c(a = 0.5),
    exposure = c(1, 0.5, -1), baseline = c(1, -2, 0.5), change = c(0.7, 0, 1), tau_baseline = 0.6, tau_change = 0.3,
    sigma = 1.7, baseline_effect = 0.8, baseline_level = 4, trend = -1, covariate_correlation = 0.3
  ), ...)
}

test_that("the bias equals the dense formula", {
  design <- small_design()
  expect_dense_bias(design, "null", "a", NULL)
  expect_dense_bias(design, hdid_adjust(baseline = ~x1, change = ~ x2 + x3), c("a", "x1"), c("x2", "x3"))
  expect_dense_bias(design, hdid_adjust(baseline = ~x2, change = ~x1, baseline_treatment = FALSE), "x2", "x1")
})

test_that("it does so with individuals seen twice and with several treatments", {
  method <- hdid_adjust(baseline = ~x1, change = ~x3)
  expect_dense_bias(small_design(overlap = 0.6, correlation = 0.7), method, c("a", "x1"), "x3")
  expect_dense_bias(small_design(overlap = 1, correlation = -0.4), method, c("a", "x1"), "x3")
  two <- small_design(effect = c(a = 1, b = -1), baseline_effect = c(0.5, 1), treatment_correlation = 0.5)
  expect_dense_bias(two, method, c("a", "b", "x1"), "x3")
  expect_identical(hdid_bias(two, reps = 2, seed = 1)$treatment, c("a", "b"))
})

test_that("the paper's design has the biases that algebra gives", {
  null <- hdid_bias(hdid_design(), "null", reps = 2000, seed = 1)
  expect_named(null, c("bias", "bias_mcse"))
  # Two confounders, each of covariance 1 with a treatment of variance 5.
  expect_lt(abs(null$bias - 2 / 5), 4 * null$bias_mcse)
  expect_equal(hdid_bias(hdid_design(), "full", reps = 5, seed = 1)$bias, 0)
})

test_that("groups of any size need no more memory", {
  expect_true(is.finite(hdid_bias(hdid_design(size = 1e8), reps = 2, seed = 1)$bias))
})

test_that("replications without an answer are reported", {
  tiny <- hdid_design(groups = 4, treatment = "binary")
  expect_warning(result <- hdid_bias(tiny, reps = 100, seed = 1), "of 100 replications", class = "hdid_warning")
  expect_true(is.finite(result$bias))
  expect_error(hdid_bias(tiny, "full", reps = 5, seed = 1), "any replication", class = "hdid_error")
})

test_that("what the theorem does not cover is refused", {
  expect_error(hdid_bias(hdid_design(), "efficient"), "selects", class = "hdid_error")
  expect_error(hdid_bias(hdid_design(family = "binomial")), "Gaussian", class = "hdid_error")
  expect_error(hdid_bias(hdid_design(), hdid_adjust(baseline = ~x9, change = ~1)), "x9", class = "hdid_error")
})

test_that("each assumption is unbiased under its own kind of choice, and wrong by the noise under the other", {
  design <- chosen_design(groups = 400, size = 5, effect = 1, tau_passing = 0.2, overlap = 1, correlation = 0.5)
  lasting <- 0.3^2 / (0.3^2 + 0.2^2 + 1 / 5)
  # The slope of a group's mean after on its mean before.
  slope <- lasting + 0.5 / 5 * lasting / 0.3^2
  gap <- function(design) {
    mean(vapply(1:40, function(replication) {
      coef(lm(before ~ treated, group_means(hdid_simulate(design, 1, replication = replication))))[[2]]
    }, 0))
  }
  score <- function(design, assignment, expected) {
    found <- hdid_bias(design, reps = 40, seed = 1, assignment = assignment)
    (found$bias - expected) / found$bias_mcse
  }
  by_traits <- update(design, assignment = "traits")
  expect_only_chance(df = 39, c(
    score(design, "outcomes", 0), score(design, "traits", (slope - 1) * gap(design)), score(by_traits, "traits", 0)
  ))
  expect_gt(score(by_traits, "outcomes", 0), 10)
  expect_refusal(hdid_bias(design, assignment = "random"), "`assignment`", "\"traits\"")
})
