cost_rows <- function(...) {
  rows <- patient_rows(...)
  withr::local_seed(2)
  rows$cost <- 1000 * rbinom(nrow(rows), 1, 0.7) * exp(rows$y / 2 + rnorm(nrow(rows), 0, 0.8))
  rows
}

cost_cells <- function(rows, formula = cost ~ 1, ...) {
  prepare_clinics(rows, formula, treatment = "treated", family = "quasipoisson", ...)$cells
}

fit_costs <- function(rows, formula = cost ~ 1, ...) {
  fit_patients(formula, rows, family = "quasipoisson", ..., draws = 100)
}

cost_summaries <- function(rows) {
  found <- aggregate(cost ~ clinic + year + treated, rows, function(x) c(mean(x), sd(x), length(x)))
  data.frame(found[1:3], cost = found$cost[, 1], sd = found$cost[, 2], n = found$cost[, 3])
}

test_that("a cell's events give the variance of the logarithm of its mean, under either law of variance", {
  withr::local_seed(1)
  rows <- expand.grid(patient = 1:200, year = 1:2, clinic = 1:40)
  rows$treated <- rows$clinic %% 2 * (rows$year - 1)
  level <- exp(seq(0, 3, length.out = 40))
  laws <- list(
    larger_claims = list(cost = 50 * level[rows$clinic] * rgamma(16000, 0.5), squared_cv = rep(2, 40)),
    more_claims = list(cost = 50 * rgamma(16000, 0.5 * level[rows$clinic]), squared_cv = 2 / level)
  )
  for (law in laws) {
    cells <- cost_cells(transform(rows, cost = law$cost))
    ratios <- rowMeans(cells$n * cells$mean) * law$squared_cv / 200
    # Each half has 8,000 rows, which give a variance to about 4%.
    expect_lt(max(abs(log(tapply(ratios, level > median(level), mean)))), 0.16)
  }
})

test_that("nothing depends on the currency", {
  rows <- cost_rows()
  rows$cost[rows$clinic == 1] <- 0
  totals <- aggregate(cbind(cost, time) ~ clinic + year + treated, rows, sum)
  totals$cost[[2]] <- 0
  events <- function(unit, rows, ...) {
    cells <- cost_cells(transform(rows, cost = cost * unit), ...)
    list(cells$n * unit, cells$mean / unit, cells$casemix)
  }
  for (unit in c(1e-7, 1e6)) {
    every <- list(rows, cost ~ offset(log(time)), casemix = ~ age + stage, weights = "w", id = "patient")
    expect_equal(do.call(events, c(unit, every)), do.call(events, c(1, every)), tolerance = 1e-6)
    expect_equal(events(unit, totals), events(1, totals), tolerance = 1e-6)
  }
  for (fitter in c(hdid_fit, hdid_panel)) {
    fits <- lapply(c(1, 1e-4), function(unit) fit_costs(transform(rows, cost = cost * unit), fitter = fitter))
    limits <- function(fit, scale) unlist(hdid_effects(fit, scale = scale)[c("estimate", "conf.low", "conf.high")])
    expect_equal(limits(fits[[2]], "ratio"), limits(fits[[1]], "ratio"), tolerance = 1e-4)
    expect_equal(1e4 * limits(fits[[2]], "difference"), limits(fits[[1]], "difference"), tolerance = 1e-4)
  }
})

test_that("summaries give the cells that their rows do", {
  rows <- cost_rows()
  rows$cost[rows$clinic == 2 & rows$year == 2008] <- 0
  rows <- rows[rows$clinic != 3 | rows$patient == 1, ]
  fields <- c("n", "mean", "ss", "mass")
  expect_equal(cost_cells(cost_summaries(rows), n = "n", sd = "sd")[fields], cost_cells(rows)[fields])
})

test_that("cells and groups of zeros are kept, with a finite precision", {
  rows <- cost_rows()
  rows$cost[rows$clinic == 1 | (rows$clinic == 2 & rows$year == 2017)] <- 0
  cells <- cost_cells(rows)
  expect_true(all(is.finite(cells$n) & cells$n > 0))
  expect_equal(sum(cells$mean == 0), 3)
  rows$cost[rows$treated == 1] <- 0
  expect_true("separation" %in% fit_costs(rows)$notes$kind)
})

test_that("with one row in a cell, the unit explains the cells of zero", {
  withr::local_seed(1)
  rows <- expand.grid(year = 1:2, clinic = 1:300)
  rows$treated <- rows$clinic %% 2 * (rows$year - 1)
  rows$cost <- 80 * rpois(600, 2)
  cells <- cost_cells(rows)
  expected <- outer(rowSums(cells$mean), colSums(cells$mean)) / sum(cells$mean)
  expect_equal(sum(exp(-cells$n * expected)[expected > 0]), sum(cells$mean[expected > 0] == 0))
})

test_that("case mix has the coefficients of glm(), and the errors of its sandwich", {
  rows <- cost_rows()
  model <- glm(cost ~ age + cell, quasipoisson, rows, control = list(epsilon = 1e-12))
  scores <- (model.matrix(model) * (rows$cost - fitted(model))) %*% summary(model)$cov.unscaled[, "age"]
  found <- cost_cells(rows, casemix = ~age)$casemix
  expect_equal(found$estimate / coef(model)[["age"]], 1, tolerance = 1e-3)
  expect_equal(found$std.error / sqrt(sum(scores^2)), 1, tolerance = 1e-3)
})

test_that("the effect is a ratio of means, even where the treatment leaves the mean logarithm alone", {
  withr::local_seed(1)
  rows <- expand.grid(patient = 1:400, year = 1:2, clinic = 1:20)
  rows$treated <- rows$clinic %% 2 * (rows$year - 1)
  rows$cost <- rlnorm(nrow(rows), 7, 0.5 + 0.5 * rows$treated)
  effect <- effect_of(fit_costs(rows))
  expect_lt(abs(effect$estimate - (1 - 0.25) / 2), 4 * effect$std.error)
  expect_lt(effect$std.error, 0.06)
})

test_that("what cannot be an amount is refused", {
  rows <- cost_rows()
  summaries <- cost_summaries(rows)
  expect_refusal(cost_cells(transform(rows, cost = replace(cost, 1, -5))), "`cost`", "-5", "zero or more")
  expect_refusal(cost_cells(transform(summaries, cost = replace(cost, 1, -5)), n = "n", sd = "sd"), "-5")
  expect_refusal(cost_cells(transform(summaries, cost = replace(cost, 1, 0)), n = "n", sd = "sd"), "`sd`", "zero")
  expect_refusal(cost_cells(summaries, n = "n"), "`n` and `sd`", "offset")
  expect_refusal(cost_cells(transform(summaries, t = 2), cost ~ offset(log(t)), n = "n", sd = "sd"), "offset")
  expect_refusal(fit_costs(rows, sampler = "gibbs"), "quasipoisson")
  expect_refusal(hdid_design(family = "quasipoisson"), "`overdispersion`")
})

test_that("a design draws amounts with its mean and spread", {
  design <- hdid_design(
    groups = 10, size = 2000, exposure = NULL, baseline = NULL, change = NULL, family = "quasipoisson", effect = 0,
    baseline_effect = 0, baseline_level = 500, overdispersion = 2, tau_baseline = 0
  )
  rows <- hdid_simulate(design, seed = 1)
  y <- rows$y[rows$period == 0]
  expect_gt(ks.test(y, "pgamma", shape = 0.5, scale = 1000)$p.value, 0.001)
  expect_text(printed_text(design), "log ratios of means")
})
