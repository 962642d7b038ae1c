worst_chosen <- function(..., seed = 1) {
  hdid_simulate(chosen_design(assignment_strength = 100, ...), seed = seed)
}

test_that("baselines that differ bring the other estimate, and a warning unless `assignment` was named", {
  data <- worst_chosen(groups = 100)
  expect_warning(fit <- fit_paper(data), class = "hdid_warning_baselines_differ")
  for (printed in list(fit, summary(fit))) {
    expect_match(utils::capture.output(printed)[[4]], "if chosen by outcomes", fixed = TRUE)
    expect_text(printed_text(printed), "Believe `assignment = \"outcomes\"` if", "Believe `\"traits\"` if")
  }
  expect_identical(tidy(fit, component = "outcomes"), summary(fit)$other_assignment)
  expect_false("outcomes" %in% tidy(fit)$component)
  for (assignment in two_period_assignments) {
    named <- expect_silent(hdid_fit(y ~ 1, data, "group", "period", "treatment", assignment = assignment, seed = 1))
    expect_text(printed_text(named), paste("if chosen by", setdiff(two_period_assignments, assignment)))
  }
  expect_identical(update(fit, assignment = "traits")$draws, fit$draws)
})

test_that("the second estimate agrees with a fit under that assumption", {
  for (family in c("gaussian", "binomial", "poisson")) {
    data <- worst_chosen(family = family, tau_passing = 0.3, size = rep(c(10, 40), 30))
    fits <- lapply(two_period_assignments, function(assignment) {
      fit_briefly(data, family = family, assignment = assignment, draws = 3000)
    })
    for (k in 1:2) {
      long <- tidy(fits[[3 - k]], component = "effect")
      quick <- tidy(fits[[k]], component = two_period_assignments[[3 - k]])
      expect_only_chance(unlist((quick[curve_columns] - long[curve_columns]) / (0.1 * long$std.error)), df = Inf)
    }
  }
})

test_that("a gap that changes nothing, or that a covariate explains, is not mentioned", {
  exact <- worst_chosen(size = 2000, tau_baseline = 3, tau_change = 0)
  # Each arm's changes are made to be unrelated to its baselines.
  means <- group_means(exact)
  slope <- coef(lm(after - before ~ treated + before, means))[["before"]]
  exact$y <- exact$y - exact$period * slope * means$before[exact$group]
  explained <- hdid_simulate(chosen_design(assignment = "random", exposure = 3, baseline = 0.5, change = 0), seed = 1)
  for (data in list(exact, explained)) {
    fit <- suppressWarnings(fit_briefly(data, draws = 1000))
    expect_false("baselines_differ" %in% fit$notes$kind)
    expect_null(summary(fit)$other_assignment)
  }
})

test_that("the test of the baselines is lm()'s, and a lottery seldom fails it", {
  fit <- fit_briefly(paper_data(effect = c(a = 1, b = 0)), treatment = c("a", "b"))
  scores <- qnorm((rank(fit$data$cells$mean[, 1]) - 0.5) / 50)
  expected <- anova(lm(scores ~ fit$data$x), lm(scores ~ fit$data$x + fit$data$treatment))[2, "Pr(>F)"]
  expect_equal(baseline_p_value(fit) / expected, 1)

  withr::local_seed(1)
  fit <- fit_briefly(hdid_simulate(chosen_design(assignment = "random", treated_share = 0.1), seed = 1))
  alarms <- replicate(2000, {
    fit$data$cells$mean[, 1] <- rlnorm(60, 0, 2)
    baseline_p_value(fit) < baselines_differ_at
  })
  expect_only_chance((mean(alarms) - 0.01) / sqrt(0.01 * 0.99 / 2000), df = Inf)
})
