# The samplers against the exact posterior of helper-oracle-exact.R.

# A term whose `inclusion` is NA is kept. A `df` of a million makes the slab normal.
expect_exact <- function(formula, method, inclusion, df, slab = 1, effect = NULL) {
  example <- exact_example()
  settings <- list(spike = 0.08, slab = slab, df = df, inclusion = inclusion, effect = effect)
  exact <- exact_answer(example, formula, settings, shared = method == "shared")
  settings$inclusion <- inclusion[!is.na(inclusion)]
  prior <- do.call(prior_by_group, settings)
  keep <- if (anyNA(inclusion)) stats::reformulate(names(inclusion)[is.na(inclusion)])
  for (sampler in c("collapsed", "gibbs")) {
    fit <- exact_fit(example, formula, keep = keep, method = method, prior = prior, sampler = sampler)
    expect_same_posterior(fit, exact)
  }
}

test_that("separate selection has the exact posterior, with a factor and inclusion probabilities by term", {
  expect_exact(y ~ age + score + region, "separate", c(age = 0.5, score = 0.7, region = 0.4), df = 1e6)
})

test_that("shared selection has the exact posterior, with an informative prior on the effect", {
  inclusion <- c(age = 0.5, score = 0.7, region = 0.6)
  expect_exact(y ~ age + score + region, "shared", inclusion, df = 1e6, slab = 0.6, effect = c(1, 0.3))
})

test_that("separate selection has the exact posterior under a t slab, with a kept term", {
  skip_on_cran()
  inclusion <- c(age = 0.5, region = NA)
  expect_exact(y ~ age + region, "separate", inclusion, df = 4, slab = 0.3, effect = c(-0.5, 0.4))
})

test_that("shared selection has the exact posterior under a t slab, with a precision for each column", {
  skip_on_cran()
  expect_exact(y ~ region, "shared", c(region = 0.5), df = 4, slab = 0.3)
})

test_that("two treatments have the exact posterior: the second is a kept covariate by another name", {
  example <- exact_example()
  settings <- list(spike = 0.025, slab = 1, df = 1e6, inclusion = c(age = NA, score = 0.5))
  exact <- exact_answer(example, y ~ age + score, settings)
  names(exact$value) <- sub("change[age]", "effect[age]", names(exact$value), fixed = TRUE)
  fit <- exact_fit(example, y ~ score, c("treated", "age"), method = "separate", prior = prior_by_group(df = 1e6))
  expect_same_posterior(fit, exact)
})

test_that("pooled variances and a tau for each arm have the exact posterior", {
  withr::local_seed(1)
  groups <- oracle_groups(24, tau = 0.5)
  groups$change <- groups$change + groups$treated * stats::rnorm(24)
  cells <- oracle_cells(groups)
  # The cells' own variances differ, but only their pool's may count.
  cells$n <- round(1e7 * stats::runif(48, 0.3, 3))
  cells$sd <- sqrt(1e7 * stats::runif(48, 0.05, 0.4) * (1 + cells$treated * cells$period))
  pool_total <- function(x) stats::ave(x, cells$treated, cells$period, FUN = sum)
  noise <- pool_total(cells$n * cells$sd^2) / pool_total(cells$n) / cells$n
  cells$y <- stats::rnorm(48, cells$truth, sqrt(noise))
  settings <- list(spike = 0.08, slab = 1, df = 1e6, inclusion = c(age = 0.5))
  problem <- oracle_problem(y ~ age, groups, cells$y[1:24], cells$y[25:48])
  exact <- exact_posterior(problem, cells$y, noise, settings, shared = FALSE, spread = 0.6)
  prior <- do.call(hdid_prior, c(settings, tau_spread = 0.6))
  for (sampler in c("collapsed", "gibbs")) {
    fit <- exact_fit(list(cells = cells), y ~ age, method = "separate", prior = prior, sampler = sampler)
    expect_same_posterior(fit, exact)
  }
})
