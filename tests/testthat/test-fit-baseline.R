chosen_data <- function(...) {
  hdid_simulate(chosen_design(...), seed = 1)
}

fit_outcomes <- function(data = chosen_data(), ..., formula = y ~ 1) {
  fit_briefly(data, ..., formula = formula, assignment = "outcomes")
}

test_that("with one row for each cell it is a regression on the baseline and its curve", {
  data <- chosen_data(size = 1, groups = 200, effect = 1, tau_baseline = 1)
  fit <- fit_outcomes(data, prior = hdid_prior(tau_spread = 0), draws = 10000)
  means <- transform(group_means(data), change = after - before)
  distance <- abs(means$before - median(means$before))
  x <- cbind(1, means$treated, means$before, 0.25 * sd(means$change) * scale(sqrt(1 + (distance / mean(distance))^2)))
  # Given tau, the coefficients' posterior mean is that of ridge regression.
  exact <- rowMeans(vapply(fit$draws[1:200, 1, "tau_change"], function(tau) {
    solve(crossprod(x) + diag(c(0, 0, 0, tau^2)), crossprod(x, means$change))
  }, numeric(4)))
  found <- oracle_means(pooled_draws(fit, coefficients_of(fit, "change")))
  expect_named(coef(fit), c("(Intercept)", "treatment", "pre(y)", "curve(pre(y))"))
  expect_only_chance((found$value - exact) / found$error)
  expect_named(coef(fit, component = "baseline"), "(Intercept)")
})

test_that("it finds the effect where the default does not, with every family and option", {
  summaries <- function(data) {
    cells <- aggregate(y ~ group + period + treatment, data, function(y) c(mean(y), length(y), sd(y)))
    data.frame(cells[1:3], y = cells$y[, 1], n = cells$y[, 2], sd = cells$y[, 3])
  }
  case <- function(..., prepare = identity, fit = list()) list(design = list(...), prepare = prepare, fit = fit)
  cases <- list(
    doses = case(treatment = "continuous", treated_share = NULL, effect = c(a = 0.2, b = 0), assignment_strength = 2:1),
    binomial = case(family = "binomial", baseline_level = 0.1, fit = list(family = "binomial")),
    counts = case(family = "poisson", baseline_level = 0.2, fit = list(family = "poisson")),
    matched = case(overlap = 0.6, correlation = 0.5, fit = list(id = "id")),
    casemix = case(casemix = 0.5, casemix_drift = 1, fit = list(casemix = ~severity)),
    weights = case(prepare = function(data) transform(data, w = 2 + seq_along(y) %% 2), fit = list(weights = "w")),
    modifiers = case(exposure = 0, baseline = 0.2, change = 0.1, fit = list(modifiers = ~x1)),
    summaries = case(prepare = summaries, fit = list(n = "n", sd = "sd")),
    populations = case(prepare = summaries, fit = list(n = "n")),
    imputed = case(prepare = function(data) lapply(1:2, function(k) transform(data, y = replace(y, k, 0)))),
    paper = case(size = 10, fit = list(prior = hdid_prior_paper(), sampler = "gibbs"))
  )
  scores <- vapply(cases, function(case) {
    common <- list(groups = 400, size = rep(c(5, 10, 20, 40), 100), effect = 0.2, tau_passing = 0.3)
    design <- do.call(chosen_design, utils::modifyList(common, case$design, keep.null = TRUE))
    arguments <- c(list(case$prepare(hdid_simulate(design, seed = 1)), formula = y ~ 1), case$fit)
    arguments$treatment <- design_treatments(design)
    vapply(two_period_assignments, function(assignment) {
      effect <- tidy(suppressWarnings(do.call(fit_briefly, c(arguments, assignment = assignment))))[1, ]
      (effect$estimate - 0.2) / effect$std.error
    }, 0)
  }, numeric(2))
  expect_only_chance(scores["outcomes", ], df = Inf)
  expect_lt(max(scores["traits", ]), -4)
})

test_that("a covariate of the baseline alone does not bias the methods that select", {
  skip_on_cran()
  design <- chosen_design(groups = 100, size = 8, exposure = c(1, 1), baseline = c(0.4, 0), change = c(0, 0.4))
  methods <- c("efficient", "shared", "sufficient", "double")
  figures <- summary(quick_study(design = design, methods = methods, assignment = "outcomes", reps = 100, draws = 200))
  expect_only_chance(figures$bias / figures$bias_mcse, df = 99)
})

test_that("the estimate follows the outcome's units, and not the groups' names", {
  data <- chosen_data(size = rep(c(5, 30), 30))
  moved <- transform(data, y = 1e6 + 1000 * y, group = 100 - group)
  effects <- lapply(list(data, moved), function(data) tidy(fit_outcomes(data, draws = 4000))[1, ])
  expect_lt(abs(effects[[2]]$estimate / 1000 - effects[[1]]$estimate), 0.1 * effects[[1]]$std.error)
  expect_equal(effects[[2]]$std.error / effects[[1]]$std.error, 1000, tolerance = 0.05)
})

test_that("every verb reads it, and a refit keeps or changes the assumption as asked", {
  data <- chosen_data(exposure = 0.5, baseline = 0.2, change = 0.1)
  fit <- fit_outcomes(data, formula = y ~ x1)
  expect_no_error(read_every_way(fit))
  expect_text(printed_text(fit), "chosen for their outcomes")
  expect_identical(suppressWarnings(update(fit, method = "full"))$data$assignment, "outcomes")
  expect_identical(suppressWarnings(update(fit, . ~ 1, data = data))$data$assignment, "outcomes")
  traits <- fit_briefly(data, formula = y ~ x1, assignment = "traits")
  rm(data)
  expect_identical(suppressWarnings(update(fit, assignment = "traits"))$draws, traits$draws)
  expect_identical(suppressWarnings(update(traits, assignment = "outcomes"))$draws, fit$draws)
})

test_that("new data keep their groups' baselines", {
  data <- chosen_data()
  fit <- fit_outcomes(data)
  some <- data[data$group %in% c(7, 3), c("group", "period", "treatment")]
  expect_equal(predict(fit, some), predict(fit)[c("3", "7")])
  raised <- predict(fit, transform(some, treatment = 1)) - predict(fit, transform(some, treatment = 0))
  expect_equal(unname(raised), rep(coef(fit)[["treatment"]], 2))
  strangers <- transform(some, group = group + 100)
  expect_refusal(predict(fit, strangers), "103", "id of a fitted group")
  expect_length(predict(fit, strangers, component = "baseline"), 2)
})

test_that("a confounder's strength is measured given the baseline", {
  data <- chosen_data(size = 1, groups = 300, effect = 1, tau_baseline = 1)
  fit <- fit_outcomes(data, prior = hdid_prior(tau_spread = 0), draws = 2000)
  found <- tidy(hdid_sensitivity(fit, c(0, 0.3), c(0, 0.3)))
  means <- group_means(data)
  left <- function(model) sqrt(sum(residuals(model)^2))
  unit <- left(lm(after ~ treated + fit$data$baseline, means)) / left(lm(treated ~ fit$data$baseline, means))
  expect_equal(-diff(found$estimate) / (0.09 / sqrt(0.91) * unit), 1, tolerance = 1e-6)
})

test_that("baselines that cannot serve are refused", {
  data <- chosen_data(size = 1)
  expect_refusal(fit_outcomes(transform(data, y = y * period)), "does not differ")
  expect_refusal(fit_outcomes(transform(data, y = ifelse(period == 0, treatment, y))), "cannot be told from")
  expect_refusal(fit_briefly(data, assignment = "unknown"), "`assignment`", "\"traits\" or \"outcomes\"")
  expect_refusal(fit_briefly(data, formula = y ~ pre(y)), "assignment = \"outcomes\"")
})

test_that("residuals, replicates and averages take the observed baseline as given", {
  skip_if_not_installed("rstantools")
  for (family in c("gaussian", "poisson")) {
    data <- chosen_data(groups = 600, size = rep(c(8, 100), 300), family = family, assignment_strength = 100)
    fit <- fit_outcomes(data, family = family, draws = 400)
    treated <- fit$data$treatment[, 1] == 1
    pearson <- residuals(fit, type = "pearson")[treated]
    replicated <- rowMeans(rstantools::posterior_predict(fit, 200, seed = 1)[, treated])
    groups <- tidy(hdid_effects(fit, average = "groups", scale = link_estimand(fit$data)$scale))
    expect_only_chance(df = Inf, label = family, c(
      mean(pearson) * sqrt(150), (sd(pearson) - 1) * sqrt(300), groups$estimate / groups$std.error,
      (mean(observed_values(fit$data, "change")[treated]) - mean(replicated)) / sd(replicated)
    ))
  }
})

test_that("cross-validation agrees with refits, and does not compare the two assumptions", {
  skip_if_not_installed("loo")
  fit <- fit_outcomes(chosen_data(groups = 24), draws = 2000)
  quick <- loo::loo(fit)
  held_out <- held_out_two_periods(fit, fit$settings, 1)
  exact <- vapply(1:24, function(group) log(mean(exp(held_out(group)))), 0)
  expect_lt(mean(abs(quick$pointwise[, "elpd_loo"] - exact)), 0.05)
  expect_warning(loo::loo_compare(quick, loo::loo(suppressWarnings(update(fit, assignment = "traits")))), "same y")
})
