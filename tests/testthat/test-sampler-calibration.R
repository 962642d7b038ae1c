# Simulation-based calibration (Talts, Betancourt, Simpson, Vehtari and Gelman,
# 2018). When the parameters come from the prior and the data from the model,
# the truth is one more draw from the posterior, so its rank is uniform.

skip_on_cran()

calibration_runs <- 200

# Fixed and proper: nothing in it depends on the data. The wide spike lets the Gibbs sampler move between models.
calibration_prior <- function(by_arm) {
  prior <- (if (by_arm) hdid_prior else prior_by_group)(spike = 0.2, slab = 0.8, df = 5, inclusion = 0.4)
  prior[c("standardise", "proper", "diffuse_sd", "variance_scale")] <- list(FALSE, TRUE, 0.7, c(1, 2))
  prior
}

# Three terms in four columns: the factor's two share an indicator.
calibration_terms <- c("age", "score", "region")
calibration_columns <- c(age = 1, score = 2, regionnorth = 3, regionwest = 3)

draw_selection <- function(prior) {
  inside <- stats::rbinom(length(calibration_terms), 1, prior$inclusion)
  precision <- stats::rgamma(length(calibration_columns), prior$df / 2, prior$df / 2 * prior$slab^2)
  list(inside = inside, sd = ifelse(inside[calibration_columns] == 1, 1 / sqrt(precision), prior$spike))
}

# One regression on `x`, drawn from the prior: its parameters, named as a fit's are, and its response.
draw_regression <- function(model, x, selection, prior, residual_sd) {
  sd <- c(rep(prior$diffuse_sd, ncol(x) - length(selection$sd)), selection$sd)
  coefficients <- stats::rnorm(ncol(x), 0, sd)
  variables <- sub("change[treated]", "effect[treated]", sprintf("%s[%s]", model, colnames(x)), fixed = TRUE)
  list(
    x = x, coefficients = stats::setNames(coefficients, variables),
    inside = stats::setNames(selection$inside, sprintf("in_%s[%s]", model, calibration_terms)),
    response = drop(x %*% coefficients) + stats::rnorm(nrow(x), 0, residual_sd)
  )
}

# Drawing again until the treatment varies selects on the data alone, which leaves the posterior as it is.
draw_exposure <- function(x, prior, binary) {
  repeat {
    exposure <- draw_regression("exposure", x, draw_selection(prior), prior, if (binary) 1 else abs(stats::rt(1, 3)))
    if (binary) {
      exposure$response <- as.numeric(exposure$response > 0)
    }
    if (!binary || min(table(factor(exposure$response, 0:1))) >= 3 && qr(cbind(x, exposure$response))$rank > ncol(x)) {
      return(exposure)
    }
  }
}

draw_cells <- function(groups, prior, family) {
  cells <- oracle_cells(groups)
  cells$n <- sample(c(2, 4, 12), nrow(cells), replace = TRUE)
  if (family == "binomial") {
    cells$successes <- stats::rbinom(nrow(cells), cells$n, stats::plogis(cells$truth))
    cells$failures <- cells$n - cells$successes
    cells$y <- log((cells$successes + 0.5) / (cells$failures + 0.5))
  } else {
    pool <- if (prior$variances == "pooled") oracle_arms(cells$treated) else cells$group
    chi_squared <- stats::rchisq(nrow(cells), 4)[pool + cells$period * nrow(groups)]
    variance <- 4 * prior$variance_scale[cells$period + 1] / chi_squared
    cells$y <- stats::rnorm(nrow(cells), cells$truth, sqrt(variance / cells$n))
    cells$sd <- sqrt(variance * stats::rchisq(nrow(cells), cells$n - 1) / (cells$n - 1))
  }
  cells
}

draw_world <- function(prior, shared, binary, family, count = 15) {
  groups <- data.frame(group = seq_len(count), age = stats::rnorm(count), region = c("east", "north", "west"))
  groups$score <- 0.6 * groups$age + stats::rnorm(count, 0.3, 0.8)
  x <- stats::model.matrix(~ age + score + region, groups)
  exposure <- draw_exposure(x, prior, binary)
  x <- cbind(x[, 1, drop = FALSE], treated = exposure$response, x[, -1])
  tau <- c(tau_baseline = abs(stats::rt(1, 3)), tau_change = abs(stats::rt(1, 3)))
  selection <- draw_selection(prior)
  baseline <- draw_regression("baseline", x, selection, prior, tau[[1]])
  scores <- oracle_tau_scores(exposure$response)[, prior$tau_spread > 0, drop = FALSE]
  slopes <- stats::setNames(stats::rnorm(ncol(scores), 0, prior$tau_spread), colnames(scores))
  own_tau <- tau[[2]] * exp(drop(scores %*% slopes))
  change <- draw_regression("change", x, if (shared) selection else draw_selection(prior), prior, own_tau)
  tau <- c(tau, slopes)
  groups[c("treated", "baseline", "change")] <- list(exposure$response, baseline$response, change$response)
  list(exposure = exposure, baseline = baseline, change = change, tau = tau, cells = draw_cells(groups, prior, family))
}

# Two scores of a uniform rank, each standard normal: the first moves with bias, the second with a wrong spread.
rank_scores <- function(rank) {
  c(location = stats::qnorm(rank), spread = stats::qnorm(abs(2 * rank - 1)))
}

truth_rank <- function(truth, draws) {
  below <- colSums(draws < rep(truth, each = nrow(draws)))
  stats::setNames((below + stats::runif(length(truth))) / (nrow(draws) + 1), names(truth))
}

# Numbers that average zero. The misfit depends on the data, so a sampler that returned the prior would fail by it.
regression_scores <- function(fit, regression, observed) {
  draws <- oracle_draws(fit)[, names(regression$coefficients)]
  misfit <- function(coefficients) colSums((observed - regression$x %*% coefficients)^2)
  truth <- c(regression$coefficients, misfit = misfit(regression$coefficients))
  inside <- regression$inside - oracle_inclusion(fit)[names(regression$inside)]
  c(rank_scores(truth_rank(truth, cbind(draws, misfit(t(draws))))), inside, size = sum(inside))
}

outcome_scores <- function(fit, world) {
  means <- matrix(world$cells$y, ncol = 2)
  c(
    baseline = regression_scores(fit, world$baseline, means[, 1]),
    change = regression_scores(fit, world$change, means[, 2] - means[, 1]),
    rank_scores(truth_rank(world$tau, oracle_draws(fit)[, names(world$tau)]))
  )
}

exposure_scores <- function(fit, world) {
  regression_scores(fit, world$exposure, world$exposure$response)
}

# Advice on short chains and odd data is beside the point here.
calibration_fit <- function(cells, family, ...) {
  gaussian <- family == "gaussian"
  formula <- if (gaussian) y ~ age + score + region else cbind(successes, failures) ~ age + score + region
  suppressMessages(suppressWarnings(classes = "hdid_warning", hdid_fit(
    formula, cells, "group", "period", "treated",
    n = if (gaussian) "n", sd = if (gaussian) "sd", family = family,
    chains = 1, draws = 400, thin = 4, warmup = 300, cores = 1, ...
  )))
}

expect_calibrated <- function(scores, method, sampler, binary = FALSE, family = "gaussian", by_arm = FALSE) {
  withr::local_seed(1)
  prior <- calibration_prior(by_arm)
  values <- replicate(calibration_runs, {
    world <- draw_world(prior, method == "shared", binary, family)
    scores(calibration_fit(world$cells, family, method = method, prior = prior, sampler = sampler), world)
  })
  z <- rowMeans(values) / apply(values, 1, stats::sd) * sqrt(calibration_runs)
  expect_only_chance(z, calibration_runs - 1)
}

for (sampler in designs_to_check("collapsed", "gibbs")) {
  for (method in c("separate", "shared")) {
    test_that(sprintf("the %s sampler is calibrated for the %s method", sampler, method), {
      expect_calibrated(outcome_scores, method, sampler)
    })
  }
}

for (sampler in designs_to_check("collapsed", "gibbs")) {
  for (binary in c(FALSE, TRUE)) {
    test_that(sprintf("the %s sampler is calibrated with a tau by %s", sampler, if (binary) "arm" else "dose"), {
      expect_calibrated(outcome_scores, "separate", sampler, binary, by_arm = TRUE)
    })
  }
}

test_that("the linear exposure model is calibrated", {
  expect_calibrated(exposure_scores, "sufficient", "collapsed")
})

test_that("the probit exposure model is calibrated", {
  expect_calibrated(exposure_scores, "sufficient", "collapsed", binary = TRUE)
})

test_that("the binomial model is calibrated", {
  expect_calibrated(outcome_scores, "separate", "collapsed", binary = TRUE, family = "binomial")
  expect_calibrated(outcome_scores, "separate", "collapsed", binary = TRUE, family = "binomial", by_arm = TRUE)
})
