# The mean of the variances that the cells give the groups' changes, over the real variance of those changes.
variance_ratio <- function(rows, formula, family, ...) {
  problem <- prepare_clinics(rows, formula, family = family, id = "patient", ...)
  cells <- problem$cells
  family <- family_of(problem)
  variances <- if (family$has_variance) cells$ss / (cells$n - 1) / cells$n else family$variance(cells$mean) / cells$n
  mean(rowSums(variances)) / var(change_in(cells$mean))
}

test_that("the same patients' changes get the variance that they have, when a third are seen once", {
  clinics <- 1500
  rows <- expand.grid(patient = 1:40, year = c(2008, 2017), clinic = seq_len(clinics))
  withr::local_seed(1)
  own <- function() rnorm(nrow(rows))[rows$patient + 40 * rows$clinic]
  latent <- 0.9 * own() + sqrt(0.19) * rnorm(nrow(rows))
  rows <- changed(
    rows,
    treated = rows$clinic %% 2, y = latent, event = latent > 0.3, w = exp(own() / 2 + rnorm(nrow(rows), 0, 0.2)),
    count = rpois(nrow(rows), 3 * exp(0.7 * own()))
  )[runif(nrow(rows)) > 0.2, ]
  tolerance <- 3 * sqrt(2 / clinics)
  expect_equal(variance_ratio(rows, event ~ 1, "binomial"), 1, tolerance = tolerance)
  expect_equal(variance_ratio(rows, event ~ 1, "binomial", weights = "w"), 1, tolerance = tolerance)
  expect_equal(variance_ratio(rows, count ~ 1, "poisson"), 1, tolerance = tolerance)
  expect_equal(variance_ratio(rows, y ~ 1, "gaussian", weights = "w"), 1, tolerance = tolerance)
})

test_that("a binary outcome with `id` agrees with a marginal logit model clustered by clinic", {
  skip_on_cran()
  skip_if_not_installed("survey")
  design <- hdid_design(
    groups = 80, size = 50, effect = 0.5, exposure = NULL, baseline = NULL, change = NULL, tau_baseline = 0.2,
    tau_change = 0.1, treatment = "binary", family = "binomial", overlap = 1, correlation = 0.85
  )
  rows <- hdid_simulate(design, seed = 1)
  ours <- effect_of(fit_paper(rows, formula = y ~ 1, family = "binomial", id = "id"))
  clustered <- survey::svydesign(~group, weights = ~1, data = rows)
  model <- survey::svyglm(y ~ treatment * period, clustered, family = quasibinomial)
  reference <- coef(summary(model))["treatment:period", ]
  expect_lt(abs(ours$estimate - reference[[1]]), 0.25 * reference[[2]])
  expect_equal(ours$std.error / reference[[2]], 1, tolerance = 0.15)
  ignored <- suppressWarnings(fit_paper(rows, formula = y ~ 1, family = "binomial"))
  expect_gt(effect_of(ignored)$std.error, 1.3 * ours$std.error)
})

test_that("repeated individuals are counted, and none gives a warning", {
  rows <- patient_rows()[-1, ]
  fit <- fit_patients(event ~ 1, rows, family = "binomial", id = "patient")
  expect_equal(hdid_groups(fit)$n_both, c(29, rep(30, 15)))
  panel <- fit_patients(event ~ 1, rows, family = "binomial", id = "patient", fitter = hdid_panel)
  expect_output(print(panel), "479\\s+individuals")
  rows$patient <- seq_len(nrow(rows))
  apart <- prepare_clinics(rows, event ~ 1, family = "binomial", id = "patient")
  expect_note(apart, "no_pairs", "`patient`")
  expect_same_numbers(apart, prepare_clinics(rows, event ~ 1, family = "binomial"))
})

test_that("with equal weights, the means are those of generalised least squares", {
  rows <- patient_rows(years = 2001:2002)
  rows$y <- rows$y + 2 * sin(rows$patient * rows$clinic)
  rows <- changed(rows, w = 1)[rows$y < 2 | rows$year == 2001, ]
  weighted <- prepare_panel(rows, id = "patient", weights = "w")$cells$mean
  expect_equal(weighted, prepare_panel(rows, id = "patient")$cells$mean, tolerance = 1e-6)
  expect_false(isTRUE(all.equal(weighted, cell_table(rows, rows$y))))
})

test_that("patients who leave treated clinics after a high outcome make no effect, in any family", {
  rows <- patient_rows(clinics = 40, size = 100)
  withr::local_seed(2)
  own <- rnorm(nrow(rows))[rows$patient + 100 * rows$clinic]
  rows <- changed(
    rows,
    y = 2 * own + rnorm(nrow(rows), 0, 0.5), event = own + rnorm(nrow(rows), 0, 0.3) > 0,
    count = rpois(nrow(rows), 10 * rows$time * exp(own / 2))
  )
  for (family in names(family_formulas)) {
    formula <- family_formulas[[family]]
    outcome <- eval(formula[[2]], rows) / if (family == "poisson") rows$time else 1
    first <- ave(outcome, rows$clinic, rows$patient, FUN = function(values) values[[1]])
    kept <- rows[!(rows$treated == 1 & first > mean(first) & rows$patient %% 2 == 0), ]
    effect <- function(...) effect_of(fit_patients(formula, kept, family = family, weights = "w", ...))
    adjusted <- effect(id = "patient")
    expect_lt(abs(adjusted$estimate), 3 * adjusted$std.error)
    expect_gt(abs(effect()$estimate), 3 * adjusted$std.error)
  }
})

test_that("weights that make up for those who left are not corrected twice", {
  rows <- patient_rows(clinics = 40, size = 100)
  withr::local_seed(2)
  own <- rnorm(nrow(rows))[rows$patient + 100 * rows$clinic]
  stays <- ifelse(rows$treated == 1 & own > 0, 0.4, 1)
  rows <- changed(rows, y = 2 * own + rnorm(nrow(rows), 0, 0.5), w = 1 / stays)[runif(nrow(rows)) < stays, ]
  effect <- effect_of(fit_patients(y ~ 1, rows, weights = "w", id = "patient"))
  expect_lt(abs(effect$estimate), 3 * effect$std.error)
})
