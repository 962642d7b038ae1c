# Panels so small that importance sampling gives their posteriors. These see errors in the tails, in the shifts and in
# the jumps that JAGS is too slow to show.

skip_on_cran()

expect_exact_posterior <- function(data, count = 3e5) {
  exact <- weighted_panel_draws(data, count)
  expect_gt(1 / sum(exact$weights^2), 1000)
  reference <- panel_reference(exact$draws, c(0.1, 0.5, 0.9), exact$weights)
  expect_only_chance(panel_differences(reference, data, 5e4))
}

small_gaussian_panel <- function(means, onset, ...) {
  data <- oracle_panel_design(onset, c(0, 1, 3, 4)[seq_len(ncol(means))], sizes = c(4, 6), ...)
  c(data, list(mean = means, ss = 1.5 * (data$n - 1)))
}

test_that("a sparse binomial panel, far from normal, has its exact posterior", {
  withr::local_seed(1)
  data <- oracle_panel_design(c(2, NA, NA, NA), 1:2, family = "binomial", sizes = 32)
  data$mean <- cbind(c(1, 1, 2, 1), c(1, 0, 0, 4)) / 32
  data[c("fixed", "column_term")] <- list(cbind(age = c(1, -1, 0, 2)), 1)
  expect_exact_posterior(data)
})

test_that("adopters that had a bad year have their exact posterior", {
  withr::local_seed(1)
  means <- rbind(c(0.3, 0.2, 1.9, 0), c(0, 0.4, 1.7, 0), c(0.1, 0, -0.2, 0.2), c(-0.4, 0, 0, -0.3))
  expect_exact_posterior(small_gaussian_panel(means, c(4, 4, NA, NA)))
})

test_that("two cohorts that lie high have their exact posterior", {
  withr::local_seed(1)
  means <- rbind(c(1.6, 0, 0), c(1.4, 2, 0), c(0.1, 0, -0.2), c(-0.4, 0, 0.3))
  expect_exact_posterior(small_gaussian_panel(means, c(2, 3, NA, NA)))
})

test_that("a step that may be a break or a wild cell has its exact posterior", {
  withr::local_seed(1)
  means <- rbind(c(0, 4, 0), c(0.2, 0, 0.3), c(-0.3, 0, 0.1))
  expect_exact_posterior(small_gaussian_panel(means, c(3, NA, NA)), 8e5)
})
