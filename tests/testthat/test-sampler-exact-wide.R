# The collapsed sampler takes other steps with 20 or more coefficients, with about 100 or more, and when the
# taus are small beside the noise. Each is checked here against an exact posterior. That stays within reach
# because all but two terms are as good as certain to be in, or out, and so only add to a covariance.

skip_on_cran()

wide_settings <- list(spike = 0.03, slab = 0.12, df = 1e6, inclusion = c(age = 0.5, region = 0.5))

# The further covariates go with the treatment, so the effect depends on their coefficients.
widened <- function(example, columns) {
  withr::local_seed(2)
  count <- nrow(example$groups)
  extra <- scale(matrix(stats::rnorm(count * columns), count) + 0.1 * example$groups$treated)
  colnames(extra) <- paste0("extra", seq_len(columns))
  inside <- stats::setNames(seq_len(columns) %% 3 == 0, colnames(extra))
  example$cells <- cbind(example$cells, rbind(extra, extra))
  inclusion <- c(wide_settings$inclusion, ifelse(inside, 1 - 1e-12, 1e-12))
  c(example, list(
    formula = stats::reformulate(c("age", colnames(extra), "region"), "y"),
    prior = do.call(prior_by_group, utils::modifyList(wide_settings, list(inclusion = inclusion))),
    background = extra %*% (ifelse(inside, wide_settings$slab, wide_settings$spike)^2 * t(extra))
  ))
}

expect_exact_when_wide <- function(example, method, samplers = "collapsed") {
  exact <- exact_answer(example, y ~ age + region, wide_settings, method == "shared", example$background)
  for (sampler in samplers) {
    fit <- exact_fit(example, example$formula, draws = 6000, method = method, prior = example$prior, sampler = sampler)
    expect_same_posterior(fit, exact)
  }
}

for (columns in c(24, 102)) {
  test_that(sprintf("with %d more columns and large taus, each method has the exact posterior", columns), {
    example <- widened(exact_example(50, noise = c(0.01, 0.25)), columns)
    expect_exact_when_wide(example, "separate", c("collapsed", "gibbs"))
    expect_exact_when_wide(example, "shared")
  })

  test_that(sprintf("with %d more columns and small taus, the posterior is exact", columns), {
    expect_exact_when_wide(widened(exact_example(30, tau = 0.1, noise = c(1, 4)), columns), "separate")
  })
}

# The exposure model is a baseline model whose response is the treatment, seen without noise, and only before.
test_that("with 102 more columns, the exposure model has the exact posterior", {
  example <- widened(exact_example(30), 102)
  treated <- example$groups$treated
  problem <- oracle_problem(y ~ age + region, example$groups, treated, 2 * treated)
  problem$x[, "treated"] <- 0
  problem$background <- example$background
  exact <- exact_posterior(problem, c(treated, treated), rep(c(0, 1e12), each = 30), wide_settings, shared = FALSE)
  exact$value <- exact$value[grepl("baseline[[](age|region)", names(exact$value))]
  names(exact$value) <- sub("baseline", "exposure", names(exact$value))
  fit <- exact_fit(example, example$formula, draws = 6000, method = "double", prior = example$prior)
  expect_same_posterior(fit, exact)
})
