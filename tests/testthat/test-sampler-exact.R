# The samplers against the exact posterior of helper-oracle-exact.R.

# A term whose `inclusion` is NA is kept. A `df` of a million makes the slab normal.
expect_exact <- function(formula, method, inclusion, df, slab = 1, effect = NULL) {
  example <- exact_example()
  settings <- list(spike = 0.08, slab = slab, df = df, inclusion = inclusion, effect = effect)
  exact <- exact_answer(example, formula, settings, shared = method == "shared")
  settings$inclusion <- inclusion[!is.na(inclusion)]
  prior <- do.call(hdid_prior, settings)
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
  fit <- exact_fit(example, y ~ score, c("treated", "age"), method = "separate", prior = hdid_prior(df = 1e6))
  expect_same_posterior(fit, exact)
})
