test_that("choice by outcomes takes the groups whose observed means are highest, in every family", {
  for (family in c("gaussian", "binomial", "poisson")) {
    design <- chosen_design(family = family, assignment_strength = 1e6, casemix = 0.5, casemix_drift = 1, effect = 1)
    means <- group_means(hdid_simulate(design, seed = 1))
    expect_identical(sum(means$treated), 15)
    expect_gte(min(means$before[means$treated == 1]), max(means$before[means$treated == 0]))
    means <- group_means(hdid_simulate(update(design, assignment_strength = -1e6), seed = 1))
    expect_lte(max(means$before[means$treated == 1]), min(means$before[means$treated == 0]))
  }
})

test_that("groups chosen by outcomes fall back by the share that is noise or shock, and those by traits do not", {
  design <- chosen_design(groups = 4000, size = 4, tau_baseline = 1, tau_passing = 0.5, tau_change = 0, effect = 0.7)
  kept <- function(design) {
    means <- group_means(hdid_simulate(design, seed = 1))
    gap <- coef(lm(before ~ treated, means))[[2]]
    expect_gt(gap, 1)
    function(share) {
      found <- coef(summary(lm(after - share * before ~ treated, means)))
      (found[2, 1] - 0.7) / found[2, 2]
    }
  }
  outcomes <- kept(design)
  traits <- kept(update(design, assignment = "traits"))
  expect_only_chance(c(outcomes(2 / 3), traits(1)), df = Inf)
  expect_gt(min(abs(c(outcomes(1), traits(2 / 3)))), 10)
})

test_that("doses, several treatments and effects that vary follow the choice too", {
  design <- chosen_design(
    groups = 3000, size = 1, sigma = 1e-6, tau_change = 0, effect = c(a = 1, b = -2), effect_sd = c(0, 0.5),
    treatment = c("continuous", "binary"), treated_share = NULL, assignment_strength = c(2, 0)
  )
  data <- hdid_simulate(design, seed = 1)
  before <- data[data$period == 0, ]
  own <- data$y[data$period == 1] - before$y - before$a
  expect_lt(max(abs(own[before$b == 0])), 1e-4)
  expect_only_chance(df = Inf, c(
    (cor(before$y, before$a)^2 - 0.8) / 0.007, cor(before$y, before$b) * sqrt(3000),
    (mean(own[before$b == 1]) + 2) / 0.5 * sqrt(1500), (sd(own[before$b == 1]) / 0.5 - 1) * sqrt(3000)
  ))
})

test_that("each cohort of a panel is chosen from the groups that are left, at its own date", {
  design <- chosen_design(
    periods = 5, adoption = c(3, 5, NA), treated_share = NULL, assignment_strength = 1e6, effect = 2, tau_passing = 1
  )
  by_cell <- function(data, column) tapply(data[[column]], data[c("group", "period")], mean)
  data <- hdid_simulate(design, seed = 1)
  y <- by_cell(data, "y")
  on <- by_cell(data, "treatment") == 1
  expect_gt(min(y[on[, 3], 2]), max(y[!on[, 3], 2]))
  expect_gt(min(y[on[, 5] & !on[, 3], 4]), max(y[!on[, 5], 4]))
  data <- hdid_simulate(update(design, assignment = "traits"), seed = 1)
  calm <- hdid_simulate(update(design, effect = 0, tau_passing = 0, sigma = 1e-9), seed = 1)
  lasting <- by_cell(calm, "y")[, 1]
  expect_equal(unname(rowSums(by_cell(data, "treatment"))[order(-lasting)]), rep(c(3, 1, 0), each = 20))
})

test_that("a design says how its groups are chosen, and refuses what contradicts that", {
  expect_text(printed_text(chosen_design()), "outcomes: the observed mean before, with strength 2 (high first)")
  expect_text(printed_text(chosen_design(assignment = "traits", assignment_strength = -1)), "lasting", "low first")
  expect_refusal(hdid_design(assignment = "outcome"), "`assignment`", "\"outcomes\"")
  expect_refusal(hdid_design(assignment_strength = 1), "no use")
  expect_refusal(chosen_design(assignment_strength = 1:2), "2 values")
  expect_refusal(chosen_design(baseline_effect = 1), "`baseline_effect`")
  expect_refusal(chosen_design(assignment = "traits", tau_baseline = 0), "`tau_baseline`")
  expect_refusal(chosen_design(periods = 3, adoption = 2:3, treated_share = NULL, randomised = TRUE), "not randomised")
})

test_that("a study shows each analysis right under its own kind of choice, and wrong under the other", {
  skip_on_cran()
  run <- function(choice, assignment) {
    design <- chosen_design(assignment = choice, effect = 0.2, tau_passing = 0.2)
    summary(quick_study(design = design, methods = "null", assignment = assignment, reps = 100, draws = 400))
  }
  right <- rbind(run("outcomes", "outcomes"), run("traits", NULL))
  wrong <- rbind(run("outcomes", NULL), run("traits", "outcomes"))
  expect_only_chance(c(right$bias / right$bias_mcse, (right$coverage - 0.95) / sqrt(0.95 * 0.05 / 100)), df = 99)
  expect_gt(min(c(-1, 1) * wrong$bias / wrong$bias_mcse), 8)
})

test_that("a checkpoint keeps its assumption", {
  folder <- withr::local_tempdir()
  study <- quick_study(assignment = "outcomes", reps = 4, checkpoint = folder)
  expect_text(printed_text(study), "assignment = \"outcomes\"")
  expect_false(identical(study$values, quick_study(reps = 4)$values))
  file.remove(batch_paths(folder)[[1]])
  expect_identical(quick_study(reps = 4, checkpoint = folder), study)
  expect_refusal(quick_study(assignment = "traits", checkpoint = folder), "other `assignment`")
  expect_refusal(quick_study(assignment = "unknown"), "`assignment`")
})
