skip_if_not_installed("loo")

# The difference of a row of `found` from the mean of `densities`, in Monte Carlo errors of the two.
loo_error <- function(found, row, densities) {
  own <- posterior::mcse_mean(densities) / mean(densities)
  (found$pointwise[[row, "elpd_loo"]] - log(mean(densities))) / sqrt(own^2 + found$pointwise[[row, "mcse_elpd_loo"]]^2)
}

test_that("it agrees with fits to the data without a group, by importance sampling and by refitting", {
  # One row a cell, so that no sampling variance is estimated from different data.
  data <- reading_data(groups = 20, size = 1)
  for (method in c("full", "efficient")) {
    found <- loo::loo(fit_arms(data = data, method = method, draws = 1000), cores = 1)
    expect_identical(length(attr(found, "refitted")) == 20, method == "efficient")
    for (clinic in c(1, 8, 17)) {
      rows <- data[data$clinic == clinic, ]
      draws <- clinic_population(fit_arms(data = data[data$clinic != clinic, ], method = method, draws = 2000), rows)
      densities <- with(draws, dnorm(rows$y[[1]], baseline, tau_baseline) * dnorm(diff(rows$y), change, tau_change))
      expect_lt(abs(loo_error(found, clinic, densities)), 4)
    }
  }
})

test_that("importance sampling and refitting agree for events and for a dose whose tau varies", {
  data <- reading_data(groups = 16)
  fits <- list(
    fit_arms(ok ~ 1, data, family = "binomial"),
    quietly(fit_for_reading(y ~ x1, data = data, method = "full", chains = 2, draws = 1000, cores = 1))
  )
  for (fit in fits) {
    quick <- suppressWarnings(loo::loo(fit, refit = FALSE))
    exact <- loo::loo(fit, refit = TRUE, cores = 1)
    sound <- quick$diagnostics$pareto_k < 0.5
    errors <- sqrt(quick$pointwise[, "mcse_elpd_loo"]^2 + exact$pointwise[, "mcse_elpd_loo"]^2)
    expect_gt(sum(sound), 8)
    expect_lt(max(abs((quick$pointwise[, "elpd_loo"] - exact$pointwise[, "elpd_loo"]) / errors)[sound]), 4)
  }
})

test_that("a group with a high Pareto k is refitted, and the totals follow", {
  data <- reading_data(groups = 20)
  data$y <- data$y + 40 * (data$clinic == 7 & data$year == 2020)
  fit <- fit_arms(data = data)
  expect_match(capture_warnings(loo::loo(fit, refit = FALSE)), "Pareto k", all = FALSE)
  found <- expect_silent(loo::loo(fit, cores = 1))
  expect_true("7" %in% attr(found, "refitted"))
  expect_lte(max(loo::pareto_k_values(found)), 0.7)
  expect_equal(found$estimates[, "Estimate"], colSums(found$pointwise[, rownames(found$estimates)]))
  expect_equal(found$estimates[["elpd_loo", "SE"]], sqrt(20 * var(found$pointwise[, "elpd_loo"])))
  expect_output(print(found), "elpd_loo")
})

test_that("a panel's agrees with a fit to the data without a group", {
  rows <- walk_rows(c(4, 4, 5, 5, rep(NA, 8)), periods = 5)
  rows$y <- rows$y + 3 * rows$treated
  for (effect in c("flexible", "constant")) {
    found <- loo::loo(fit_clinics(rows, effect = effect, assignment = "outcomes", draws = 400), cores = 1)
    own <- rows[rows$clinic == 3, ]
    without <- fit_clinics(rows[rows$clinic != 3, ], effect = effect, assignment = "outcomes", draws = 400)
    densities <- vapply(seq(1, 800, 8), function(draw) {
      # The third group of that fit adopts when the one left out does.
      dense_panel_density(without, draw, 3, own$y, own$treated == 0 | effect == "constant", 0, points = 15)
    }, 0)
    expect_lt(abs(loo_error(found, 3, densities)), 4)
  }
})

test_that("loo_compare() prefers the model with the covariate that matters, and warns of different data", {
  with_x1 <- loo::loo(fit_arms(), cores = 1)
  compared <- loo::loo_compare(list(without = loo::loo(fit_arms(method = "null"), cores = 1), with = with_x1))
  expect_identical(rownames(compared), c("with", "without"))
  expect_lt(compared[["without", "elpd_diff"]], -2 * compared[["without", "se_diff"]])
  expect_warning(loo::loo_compare(with_x1, loo::loo(fit_arms(mix ~ x1), cores = 1)), "same y")
})

test_that("a group that the others cannot predict is refused", {
  data <- reading_data(groups = 10)
  data$arm <- ifelse(data$clinic == 6, "new", "usual")
  expect_refusal(loo::loo(fit_arms(data = data, draws = 50)), "cannot predict \"6\"")
  lone_level <- fit_arms(y ~ I(clinic == 3), reading_data(groups = 10), "efficient", draws = 50)
  expect_refusal(loo::loo(lone_level), "cannot predict \"3\"")
  expect_refusal(loo::loo(fit_clinics(panel_rows(adopted = 2004), effect = "constant")), "cannot predict \"1\"")
  expect_refusal(loo::loo(fit_clinics(panel_rows(adopted = rep(2003:2005, c(4, 4, 3))))), "cannot predict \"12\"")
  expect_refusal(loo::loo(reading_fit(), moment_match = TRUE), "`refit`")
  expect_refusal(loo::loo(reading_fit(), refit = "all"), "`refit` must be")
})
