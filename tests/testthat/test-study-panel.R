staggered_design <- function(...) {
  arguments <- list(
    groups = 12, size = 8, periods = 5, adoption = c(3, 4, NA), exposure = NULL, baseline = NULL, change = NULL,
    tau_change = 0.2
  )
  arguments[...names()] <- list(...)
  do.call(hdid_design, arguments)
}

cell_means <- function(data, column = "y") {
  unname(tapply(data[[column]], data[c("group", "period")], mean))
}

test_that("groups adopt as dealt, the eager ones first, and have the effect that the design gives", {
  design <- staggered_design(
    groups = 600, size = 1, exposure = 3, baseline = 1, change = 0.5, trend = 0.1, effect = 2, effect_growth = 0.5,
    tau_baseline = 0, tau_change = 0, sigma = 1e-9
  )
  data <- hdid_simulate(design, seed = 1)
  on <- cell_means(data, "treatment")
  x <- cell_means(data, "x1")[, 1]
  expect_equal(colSums(on), c(0, 0, 200, 400, 400))
  expect_gt(cor(x, rowSums(on)), 0.7)
  since <- t(apply(on, 1, cumsum)) - 1
  expect_equal(cell_means(data), x + outer(0.1 + 0.5 * x, 0:4) + on * (2 + 0.5 * since), tolerance = 1e-6)
  by_lot <- hdid_simulate(update(design, randomised = TRUE), seed = 1)
  expect_lt(abs(cor(x, rowSums(cell_means(by_lot, "treatment")))), 4 / sqrt(600))
})

test_that("steps last, shocks pass, and those who stay are correlated", {
  design <- staggered_design(groups = 3000, size = 1, effect = 0, tau_change = 0.5, tau_passing = 0.3, sigma = 1e-9)
  means <- cell_means(hdid_simulate(design, seed = 1))
  variances <- apply(means[, -1] - means[, 1], 2, var)
  expect_only_chance((variances / (0.25 * 1:4 + 0.18) - 1) * sqrt(3000 / 2), df = Inf)
  design <- staggered_design(size = 1000, effect = 0, tau_baseline = 0, tau_change = 0)
  design <- update(design, overlap = 0.5, correlation = 0.7)
  data <- hdid_simulate(design, seed = 1)
  twice <- merge(data[data$period == 1, ], data[data$period == 5, ], by = "id")
  expect_identical(nrow(twice), 6000L)
  expect_lt(abs(cor(twice$y.x, twice$y.y) - 0.7), 4 * (1 - 0.7^2) / sqrt(6000))
})

test_that("a replication is hdid_panel() on its simulated data, judged against the cells that it covers", {
  design <- staggered_design(adoption = 2:5, effect_growth = 1, exposure = 1, baseline = 1, change = 0.3)
  study <- quick_study(design = design, methods = "double", reps = 2, draws = 4000, warmup = 200)
  found <- as.data.frame(study)[2, ]
  data <- hdid_simulate(design, seed = 1, replication = 2)
  fit <- suppressMessages(suppressWarnings(hdid_panel(y ~ x1, data, "group", "period", "treatment", seed = 1)))
  effect <- oracle_means(oracle_draws(fit)[, 1, drop = FALSE])
  expect_only_chance((found$estimate - effect$value) / (sqrt(3) * effect$error))
  # No group is untreated in period 5. Before it there are three cells at event 0, two at 1 and one at 2.
  expect_equal(found$true_effect, 1 + 4 / 6)
  expect_text(printed_text(study), "3 in period 2", "hdid_panel(effect = \"flexible\")")
  for (type in c("performance", "estimates", "inclusion")) expect_text(drawn_text(plot(study, type)), "double")
})

test_that("a panel's study is the same on any cores and from a checkpoint", {
  run <- function(...) quick_study(design = staggered_design(family = "binomial"), methods = "null", reps = 4, ...)
  folder <- withr::local_tempdir()
  whole <- run(cores = 1)
  expect_identical(run(cores = 2, checkpoint = folder), whole)
  file.remove(batch_paths(folder)[[1]])
  expect_identical(run(checkpoint = folder), whole)
  expect_true(all(as.data.frame(whole)$true_effect < 0.25))
  expect_refusal(run(checkpoint = folder, effect = "constant"), "other `effect`")
})

test_that("a stepped wedge's intervals cover", {
  skip_on_cran()
  design <- staggered_design(adoption = 2:5, randomised = TRUE, tau_baseline = 0.3, tau_change = 0, tau_passing = 0.2)
  figures <- summary(quick_study(design = design, methods = "null", effect = "exposure", reps = 100, draws = 400))
  expect_gt(figures$coverage, 0.95 - 3 * sqrt(0.95 * 0.05 / 100))
  expect_lt(abs(figures$bias), 4 * figures$bias_mcse)
})

test_that("designs and studies that make no panel are refused", {
  expect_refusal(hdid_design(periods = 5), "`periods` needs `adoption`")
  expect_refusal(staggered_design(adoption = c(1, 3, 9)), "from 2 to `periods` (5)", "1 and 9")
  expect_refusal(staggered_design(adoption = 3), "two different values")
  expect_refusal(staggered_design(treatment = "continuous"), "off or on")
  expect_refusal(hdid_bias(staggered_design()), "two periods")
  expect_refusal(quick_study(effect = "constant"), "`effect`", "`adoption`")
  expect_refusal(quick_study(design = staggered_design(), prior = hdid_prior_paper()), "two periods")
})
