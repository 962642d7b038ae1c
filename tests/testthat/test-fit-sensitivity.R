# In these designs x1 drives the treatment and the change, and is the one left out.
sensitivity_fit <- function(data, terms, treatment = "treatment", ...) {
  suppressMessages(hdid_fit(reformulate(terms, "y"), data, "group", "period", treatment, ..., seed = 1))
}

# How far the adjusted and the unadjusted estimates are from the fit that has x1, in that fit's sds.
distance_from_measured <- function(design, treatments = "treatment", examine = treatments[[1]], ...) {
  data <- hdid_simulate(design, seed = 1)
  # The true strengths are those of unweighted least squares.
  prior <- hdid_prior(tau_spread = 0)
  measured <- sensitivity_fit(data, c("x1", "x2"), treatments, method = "full", prior = prior, ...)
  unmeasured <- sensitivity_fit(data, "x2", treatments, method = "full", prior = prior, ...)
  strengths <- true_strengths(augment(measured), "x1", examine, c("x2", setdiff(treatments, examine)))
  adjusted <- tidy(hdid_sensitivity(unmeasured, strengths$on_treatment, strengths$on_change, treatment = examine))
  target <- coef(measured)[[examine]]
  abs(c(adjusted = adjusted$estimate, unadjusted = coef(unmeasured)[[examine]]) - target) /
    sqrt(vcov(measured)[examine, examine])
}

test_that("a left-out confounder's true strength gives back the effect adjusted for it", {
  design <- function(...) hdid_design(groups = 200, exposure = 1, baseline = c(1, 1), change = 1, ...)
  distances <- rbind(
    distance_from_measured(design()),
    distance_from_measured(design(treatment = "binary")),
    distance_from_measured(design(overlap = 0.5, correlation = 0.8), id = "id"),
    distance_from_measured(design(effect = c(a = 1, b = -1), treatment_correlation = 0.3), c("a", "b"), "b")
  )
  # Only the groups' slightly unequal weights and Monte Carlo error (0.02) separate the two.
  expect_lt(max(distances[, "adjusted"]), 0.25)
  expect_gt(min(distances[, "unadjusted"]), 1.5)
})

test_that("so it does for a binomial outcome, in large cells and in tiny ones", {
  skip_on_cran()
  for (size in c(500, 4)) {
    design <- hdid_design(300, size, 0.2, exposure = 1, baseline = c(0, 0), change = 0.5, tau_change = 0.3,
      family = "binomial"
    )
    distance <- distance_from_measured(design, family = "binomial", chains = 2, draws = 3000)
    # Observed log odds only approximate the model's, so ask that four fifths of the bias go.
    expect_lt(distance[["adjusted"]], distance[["unadjusted"]] / 5)
  }
})

test_that("a binomial fit that selects covariates is adjusted as one that fixes them is", {
  skip_on_cran()
  design <- hdid_design(100, 200, 0.2, exposure = 1, baseline = c(0, 0), change = c(0.5, 1), tau_change = 0.3,
    family = "binomial"
  )
  data <- hdid_simulate(design, seed = 1)
  # x2 is certain to be selected, so the offset in one fit must match the shift of the other's draws.
  adjusted <- lapply(c("efficient", "full"), function(method) {
    fit <- sensitivity_fit(data, "x2", method = method, family = "binomial", chains = 2, draws = 1000)
    expect_gt(fit$inclusion$change, 0.99)
    tidy(hdid_sensitivity(fit, c(0, 0.6), c(0, 0.6)))
  })
  bias <- vapply(adjusted, function(effects) -diff(effects$estimate), 0)
  # The bias is about four posterior sds. Each sd that sets it has a Monte Carlo error of 1 / sqrt(2 ESS), or 2%.
  expect_gt(bias[[2]], 3 * adjusted[[2]]$std.error[[1]])
  expect_equal(bias[[1]], bias[[2]], tolerance = 4 * sqrt(2) * 0.02)
})

# One replication's fit without x1, and its effect given x1's true strengths, for an `exposure` of 1 and a `change`.
adjust_replication <- function(replication, design, change) {
  data <- hdid_simulate(design, seed = 1, replication = replication)
  terms <- grep("^x[2-9]", names(data), value = TRUE)
  fit <- suppressWarnings(sensitivity_fit(data, terms, chains = 1, draws = 500, warmup = 100))
  strengths <- c(sqrt(1 / 2), sqrt(change^2 / 2 / (change^2 / 2 + 1 + 2 / 10)))
  # One point of the curve is all that is needed, at a fifteenth of the cost.
  regression <- strength_regression(fit, 1, given_terms(fit, 1))
  effect <- effect_at_bias(relative_bias(strengths[[1]], strengths[[2]]), fit, regression, 0.95, 1)$effect
  list(fit = fit, strengths = strengths, effect = cbind(effect, unadjusted = coef(fit)[["treatment"]]))
}

test_that("under selection, the true strength removes the bias and restores coverage", {
  skip_on_cran()
  # In the second design, selection mostly drops two strong instruments, and with them most of the bias.
  designs <- list(hdid_design(), hdid_design(exposure = c(1, 2, 2), baseline = 0, change = c(0.4, 0, 0)))
  for (case in 1:2) {
    results <- lapply(1:60, adjust_replication, designs[[case]], change = c(1, 0.4)[[case]])
    effects <- do.call(rbind, lapply(results, `[[`, "effect"))
    errors_from_truth <- function(estimates) (mean(estimates) - 1) / (sd(estimates) / sqrt(60))
    expect_gt(errors_from_truth(effects$unadjusted), 3)
    expect_lt(abs(errors_from_truth(effects$estimate)), 3)
    expect_gte(sum(effects$conf.low < 1 & effects$conf.high > 1), qbinom(0.001, 60, 0.95))
  }
  first <- results[[1]]
  public <- suppressWarnings(hdid_sensitivity(first$fit, first$strengths[[1]], first$strengths[[2]]))
  expect_equal(tidy(public)$estimate, first$effect$estimate)
})

test_that("no confounder gives the fit's own effect, and the signs set the direction", {
  fit <- reading_fit()
  table <- tidy(hdid_sensitivity(fit, c(0, 0.3, -0.3, 0.3), c(0, 0.4, -0.4, -0.4), level = 0.9))
  expect_equal(table[1, 4:7], tidy(fit, conf.level = 0.9)[1, 2:5])
  expect_equal(table[2, 4:7], table[3, 4:7], ignore_attr = TRUE)
  expect_identical(order(table$estimate[-3]), c(2L, 1L, 3L))
})

test_that("at the tipping strengths the interval and the estimate reach zero", {
  skip_on_cran()
  negative <- fit_for_reading(I(-y) ~ x1 + x2)
  for (fit in list(reading_fit(), reading_fit("full"), reading_fit("matched"), negative)) {
    tipping <- unname(hdid_sensitivity(fit)$tipping)
    direction <- sign(coef(fit)[["dose"]])
    at <- tidy(hdid_sensitivity(fit, tipping, direction * tipping))
    expect_lt(abs(margin_from_zero(at, direction)[[1]]), 0.2 * at$std.error[[1]])
    expect_lt(abs(at$estimate[[2]]), 0.2 * at$std.error[[2]])
  }
})

test_that("what cannot be supported is refused, with a remedy", {
  refuses <- function(pattern, ...) expect_error(hdid_sensitivity(...), pattern, class = "hdid_error")
  refuses("baseline_treatment", fit_for_reading(y ~ x1, method = hdid_adjust(baseline_treatment = FALSE)))
  refuses("fewer covariates", suppressWarnings(
    fit_for_reading(y ~ x1 + x2 + region + mix, data = reading_data(groups = 7), method = "full")
  ))
  refuses("`on_change`", reading_fit(), 0.3)
  refuses("`on_treatment`", reading_fit(), 1, 0.3)
  refuses("`on_treatment`", reading_fit(), NA_real_, 0.3)
  refuses("one number or 2", reading_fit(), c(0.1, 0.2), c(0.1, 0.2, 0.3))
  refuses("Did you mean \"dose\"", reading_fit(), treatment = "dos")
  refuses("`strength`", reading_fit(), strength = 0.3)
})
