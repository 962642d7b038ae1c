# Rates of groups whose populations differ widely. The noise of a rate has an sd of 150 over the root of that.
population_rates <- function(periods, onsets) {
  rates <- expand.grid(period = seq_len(periods), group = 1:60)
  rates$treatment <- as.double(rates$period >= rep_len(onsets, 60)[rates$group])
  rates$people <- exp(rnorm(60, 10, 1.5))[rates$group]
  drift <- ave(rnorm(nrow(rates), 0, 0.05), rates$group, FUN = cumsum)
  rates$y <- rnorm(60)[rates$group] + 2 * rates$treatment + drift + rnorm(nrow(rates), 0, 150 / sqrt(rates$people))
  rates
}

fit_rates <- function(rates, ...) {
  fit_briefly(rates, formula = y ~ 1, n = "people", ...)
}

test_that("a population sets its cell's precision in two periods", {
  withr::local_seed(1)
  found <- replicate(40, {
    rates <- population_rates(2, c(2, Inf))
    fit <- suppressWarnings(fit_rates(rates, draws = 300))
    people <- rates$people[rates$period == 1]
    weights <- 1 / (0.05^2 + 2 * 150^2 / people)
    least <- sqrt(sum(1 / tapply(weights, rates$treatment[rates$period == 2], sum)))
    effect <- tidy(fit)[1, ]
    noise <- mean(fit$draws[, , "tau_noise"]) * sqrt(median(people))
    c(score = (effect$estimate - 2) / effect$std.error, width = effect$std.error / least, noise = noise)
  })
  expect_only_chance(c(mean(found["score", ]) * sqrt(40), (sd(found["score", ]) - 1) * sqrt(80)), df = Inf)
  # Equal weights would give about three times the least error.
  expect_lt(mean(found["width", ]), 1.5)
  expect_equal(mean(found["noise", ]), 150, tolerance = 0.1)
})

test_that("a population sets its cell's precision in a panel", {
  withr::local_seed(1)
  found <- replicate(8, {
    rates <- population_rates(8, c(4, 6, Inf))
    effect <- function(...) {
      fit <- quietly(hdid_panel(y ~ 1, rates, "group", "period", "treatment", ..., chains = 1, draws = 500))
      unlist(tidy(fit)[1, c("estimate", "conf.low", "conf.high")])
    }
    sized <- effect(n = "people")
    # Least squares ignores the drift, so no honest interval is narrower.
    least <- confint(lm(y ~ treatment + factor(group) + factor(period), rates, weights = people))["treatment", ]
    c(error = sized[[1]] - 2, widths = c(diff(least), diff(sized[-1]), diff(effect(weights = "people")[-1])))
  })
  expect_false(is.unsorted(rowMeans(found[-1, ])))
  expect_only_chance(sum(found[1, ] / (found[3, ] / 3.92)) / sqrt(8), df = Inf)
  gains <- log(found[4, ] / found[3, ])
  expect_gt(mean(gains), 4 * sd(gains) / sqrt(8))
})

test_that("only the sizes' ratios matter, and every verb reads the fit", {
  withr::local_seed(1)
  rates <- transform(population_rates(2, c(2, Inf)), x = rnorm(60)[group])
  fit <- fit_briefly(rates, formula = y ~ x, n = "people")
  in_millions <- fit_briefly(transform(rates, people = people / 2^20), formula = y ~ x, n = "people")
  expect_equal(in_millions$draws, fit$draws)
  expect_no_error(read_every_way(fit))
  expect_text(printed_text(summary(fit)), "tau_noise")
  expect_no_error(suppressWarnings(update(fit, . ~ 1, data = rates, weights = NULL)))
})

test_that("a group's likelihood has the learned noise", {
  skip_if_not_installed("rstantools")
  withr::local_seed(1)
  rates <- population_rates(2, c(2, Inf))
  fit <- fit_rates(rates, prior = hdid_prior(tau_spread = 0))
  draw <- fit$draws[1, 1, ]
  noise <- draw[["tau_noise"]]^2 * median(rates$people) / rates$people[1:2]
  covariance <- draw[["tau_baseline"]]^2 + diag(noise + c(0, draw[["tau_change"]]^2))
  steps <- c(
    sum(draw[c("baseline[(Intercept)]", "baseline[treatment]")]),
    sum(draw[c("change[(Intercept)]", "effect[treatment]")])
  )
  expected <- -log(2 * pi) - (log(det(covariance)) + mahalanobis(rates$y[1:2], cumsum(steps), covariance)) / 2
  expect_equal(rstantools::log_lik(fit)[[1, 1]], expected)
})

test_that("what has no meaning without an sd is refused", {
  withr::local_seed(1)
  rates <- population_rates(2, c(2, Inf))
  expect_refusal(fit_rates(rates, prior = hdid_prior_paper()), "`sd`", "hdid_prior()")
  expect_refusal(fit_rates(rates, prior = hdid_prior(variances = "group")), "`sd`", "hdid_prior()")
  expect_refusal(fit_rates(transform(rates, people = -people)), "`people`", "zero or more")
  expect_refusal(fit_rates(rbind(rates, rates)), "one row per group and period")
  expect_refusal(fit_briefly(rates, formula = y ~ 1, sd = "people"), "`sd` needs `n`")
})
