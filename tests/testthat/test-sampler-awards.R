# The trial of Angrist and Lavy (2009), as clubSandwich has it, against long runs of JAGS with variances by group.

skip_if_not_installed("clubSandwich")

awards_as_loaded <- function(formula, ...) {
  suppressMessages(hdid_fit(
    formula, clubSandwich::AchievementAwardsRCT,
    group = "school_id", period = "year", periods = c(2000, 2001), treatment = "treated", seed = 1, cores = 2, ...
  ))
}

# `error` is the Monte Carlo error of JAGS's mean. That of its sd is taken to be no larger.
expect_published_effect <- function(formula, mean, sd, error) {
  fit <- awards_as_loaded(formula, prior = prior_by_group(), draws = 20000)
  ours <- oracle_moments(oracle_draws(fit)[, "effect[treated]", drop = FALSE])
  difference <- c(mean = ours$value[[1]] - mean, sd = sqrt(ours$value[[2]]) - sd)
  expect_only_chance(difference / sqrt(error^2 + (ours$error / c(1, 2 * sd))^2))
}

test_that("the effect on units awarded matches JAGS", {
  expect_published_effect(awarded ~ 1, mean = 0.583, sd = 0.821, error = 0.004)
})

test_that("the effect on matriculation, as a risk difference, matches JAGS", {
  expect_published_effect(Bagrut_status ~ 1, mean = 0.0479, sd = 0.0481, error = 0.0002)
})

test_that("all seven methods converge with the students' covariates", {
  formula <- awarded ~ sex + siblings + immigrant + father_ed + mother_ed + lagscore + school_type
  for (method in c("separate", "shared", "sufficient", "efficient", "double", "full", "null")) {
    effect <- awards_as_loaded(formula, method = method)$draws[, , "effect[treated]"]
    expect_lt(posterior::rhat(effect), 1.01, label = paste("R-hat of", method))
    expect_gt(posterior::ess_bulk(effect), 400, label = paste("ESS of", method))
  }
})
