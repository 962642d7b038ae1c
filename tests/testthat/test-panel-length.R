rows <- panel_rows()
fit_rows <- function(..., data = rows, cores = 1) {
  quietly(hdid_panel(y ~ 1, data, "clinic", "year", "treated", ..., seed = 1, cores = cores))
}
default <- fit_rows()

test_that("a default fit runs until its limits are precise and its chains agree", {
  effect <- default$draws[, , 1]
  expect_lte(max(posterior::mcse_quantile(effect, c(0.025, 0.975))), 0.04 * sd(effect))
  expect_lt(max(default$diagnostics$rhat), 1.01)
  expect_identical(default$settings$draws, nrow(effect))
  expect_gte(nrow(effect), 2000)
  expect_gt(fit_rows(chains = 1)$settings$draws, nrow(effect))
})

test_that("its draws do not depend on the cores, and a refit finds its own length again", {
  expect_identical(fit_rows(cores = 2)$draws, default$draws)
  expect_identical(quietly(update(default, cores = 1))$draws, default$draws)
  traits <- quietly(update(default, assignment = "traits", cores = 1))
  expect_identical(traits$draws, fit_rows(assignment = "traits")$draws)
})

test_that("a length that is given is kept, with an iteration for each draw", {
  expect_length_of <- function(fit, ...) {
    expect_identical(fit$settings[-c(1, 6)], list(...))
    expect_lt(mean(diff(fit$draws[, 1, "tau_level"]) == 0), 0.2)
  }
  expect_length_of(fit_rows(draws = 50), chains = 4L, draws = 50L, warmup = 500L, thin = 1L)
  expect_length_of(fit_rows(chains = 1, thin = 2), chains = 1L, draws = 2000L, warmup = 500L, thin = 2L)
  expect_length_of(quietly(update(default, draws = 50, cores = 1)), chains = 4L, draws = 50L, warmup = 500L, thin = 1L)
  expect_identical(fit_rows(warmup = 130)$settings$warmup, 130L)
  expect_error(hdid_fit(ldl ~ 1, pcmh, "clinic", "period", "pcmh", draws = NULL), "draws", class = "hdid_error")
})

test_that("chains that lie far apart are run again after a longer warm-up", {
  local_internals(quick_warmup = function(problem) 0L, usual_panel_length = list(draws = 24L, warmup = 500L))
  fit <- fit_rows()
  expect_identical(fit$settings$warmup, 1000L)
  expect_lt(max(fit$diagnostics$rhat), 1.01)
})

test_that("tables that outgrow their budget are thinned, and still matched draw by draw", {
  local_internals(table_budget = list(numbers = 1, draws = 500))
  fit <- fit_rows(chains = 1)
  totals <- fit$posterior$totals
  kept <- with_joint_draws(fit)$kept$event
  expect_gt(fit$posterior$intervals[["event"]], 4)
  expect_gte(length(kept), 500)
  expect_lt(length(kept), 1000)
  expect_equal(rowSums(totals$event$effect$individuals), totals$overall$effect$individuals[kept])
})

test_that("imputed data sets all keep as many draws as the first, in every table", {
  skip_on_cran()
  local_internals(table_budget = list(numbers = 1, draws = 700))
  fit <- fit_rows(chains = 2, data = list(rows, transform(rows, y = y + 0.1 * (clinic == 1) * (year == 2002))))
  expect_gt(fit$settings$draws, 2000)
  expect_identical(dim(fit$draws)[1:2], c(fit$settings$draws, 4L))
  kept <- lapply(fit$posterior$completed, function(one) vapply(one$totals, function(totals) nrow(totals[[1]][[1]]), 1L))
  expect_identical(kept[[2]], kept[[1]])
})

test_that("a fit that stops short of its precision says so", {
  expect_false("imprecise_limits" %in% default$notes$kind)
  local_internals(panel_precision = list(limit_error = 0.001, rhat = 1.1, iterations = 500))
  expect_true("imprecise_limits" %in% fit_rows()$notes$kind)
})

test_that("a placebo's chain is longer for a wider interval, and two chains of a given length are kept", {
  expect_identical(placebo_settings(default, NULL, NULL, 1, 0.99)$draws, 2500L)
  expect_identical(placebo_settings(default, 300, NULL, 1, 0.99)[2:4], list(chains = 2L, draws = 300L, warmup = 250L))
})

test_that("placebos do not depend on the cores, by default or at a length that is given", {
  placebos <- function(...) quietly(hdid_placebo(default, reps = 23, type = "random", seed = 1, ...))$placebos
  expect_identical(placebos(cores = 2), placebos(cores = 1))
  expect_identical(placebos(cores = 2, draws = 20, warmup = 5), placebos(cores = 1, draws = 20, warmup = 5))
})

test_that("a tau whose chains lie apart gives a warning only if they differ by enough to matter", {
  apart <- function(factor) {
    default$draws[, , "tau_step"] <- rep(c(1, 1, 1, factor), each = nrow(default$draws))
    default$diagnostics$rhat[default$diagnostics$variable == "tau_step"] <- 1.2
    convergence_note(default)
  }
  expect_null(apart(1.015))
  expect_text(apart(1.025)$text, "`tau_step`")
})
