rows <- walk_rows(rep(c(3, 5, 6, NA, NA), each = 4))
rows$size <- 40 + 10 * rows$clinic
rows$cases <- withr::with_seed(1, rbinom(nrow(rows), rows$size, plogis(-1 + 0.1 * rows$y - 0.5 * rows$treated)))

# Each cohort's first two events, and its later ones.
early_and_late <- function(fit) {
  status <- fit$posterior$status
  ifelse(status$treated, 2 * match(status$onset, c(3, 5, 6)) - (status$event < 2), 0)
}

rebuilt_means <- function(fit, row, measure) {
  cell_set_means(with_joint_draws(fit), c(row), stored_rows(fit$posterior$status), "individuals")(measure)
}

spread_ratios <- function(rebuilt, sampled) {
  with_sum <- function(draws) apply(cbind(draws, rowSums(draws), draws[, 1] - draws[, 3]), 2, sd)
  with_sum(rebuilt) / with_sum(sampled)
}

test_that("a modelled effect's draws are the sampler's own in any set of cells", {
  for (effect in c("exposure", "constant")) {
    fit <- fit_clinics(rows, effect = effect, anticipation = 1)
    row <- early_and_late(fit)
    expect_equal(rebuilt_means(fit, row, "effect"), resampled_means(fit, row)$effect)
  }
})

# These are approximations. The bound of a sixth is what they must meet; the Monte Carlo error is about 3%.
test_that("a flexible effect's draws have the sampler's mean, and nearly its spread", {
  fit <- fit_clinics(rows, draws = 500)
  row <- early_and_late(fit)
  rebuilt <- rebuilt_means(fit, row, "effect")
  sampled <- resampled_means(fit, row)$effect
  expect_equal(colMeans(rebuilt), colMeans(sampled))
  expect_lt(max(abs(log(spread_ratios(rebuilt, sampled)))), 1 / 6)
})

test_that("so do the differences between modelled risks", {
  fit <- fit_clinics(rows, cbind(cases, size - cases) ~ 1, family = "binomial", effect = "exposure", draws = 500)
  row <- early_and_late(fit)
  rebuilt <- rebuilt_means(fit, row, "treated") - rebuilt_means(fit, row, "untreated")
  sampled <- with(resampled_means(fit, row), treated - untreated)
  expect_equal(colMeans(rebuilt), colMeans(sampled))
  expect_lt(max(abs(log(spread_ratios(rebuilt, sampled)))), 1 / 6)
})

test_that("tables that were thinned are matched draw by draw", {
  for (effect in c("exposure", "flexible")) {
    whole <- fit_clinics(rows, effect = effect, draws = 625)
    # One of very many imputations keeps only the least number of draws in each table.
    thinned <- whole
    job <- with(whole$posterior, panel_job(c(data, imputations = 1e6), rules, prior, whole$settings))
    thinned$posterior <- run_panel_job(job)
    row <- early_and_late(whole)
    rebuilt <- rebuilt_means(thinned, row, "effect")
    sampled <- resampled_means(whole, row)$effect[c(seq(1, 625, 3), 625 + seq(1, 625, 3)), ]
    expect_gt(min(diag(cor(rebuilt, sampled))), if (effect == "exposure") 1 - 1e-8 else 0.8)
  }
})
