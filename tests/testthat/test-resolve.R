test_that("inclusion probabilities reach the terms that they name", {
  prior <- hdid_prior(inclusion = c(x8 = 1, x5 = 0))
  inclusion <- fit_briefly(prior = prior, method = "separate")$inclusion
  expect_identical(inclusion$change[c(5, 8)], c(0, 1))
  expect_identical(inclusion$baseline[c(5, 8)], c(0, 1))
  expect_true(all(inclusion$change[c(2, 4, 6)] > 0 & inclusion$change[c(2, 4, 6)] < 0.5))
})

test_that("kept terms are in every model of every method", {
  for (method in c("sufficient", "shared", "null")) {
    fit <- fit_briefly(formula = y ~ x1 + x8 + x3, keep = ~x8, method = method)
    expect_identical(unlist(fit$inclusion[fit$inclusion$term == "x8", 2:3]), c(change = 1, baseline = 1))
    expect_false("in_change[x8]" %in% fit$parameters$variable)
  }
})

test_that("coefficients keep their names when kept terms come between selected ones", {
  data <- transform(paper_data(), x3 = x3 / 1000)
  fit <- fit_paper(data, keep = ~x3, method = "double")
  expect_true(all(confint(fit, "x3") > 100))
  expect_true(all(abs(coef(fit)[names(coef(fit)) != "x3"]) < 5))
})

test_that("a prior on one effect leaves the other alone", {
  data <- hdid_simulate(hdid_design(effect = c(a = 1, b = 1)), seed = 1)
  prior <- hdid_prior(effect = list(b = c(3, 0.001)))
  effects <- tidy(fit_paper(data, treatment = c("a", "b"), method = "full", prior = prior))[1:2, ]
  expect_equal(effects$estimate[[2]], 3, tolerance = 0.001)
  expect_gt(effects$std.error[[1]], 0.1)
  expect_refusal(fit_paper(data, treatment = c("a", "b"), prior = hdid_prior(effect = c(0, 1))), "Say which")
})

test_that("a name that matches nothing is refused, unless its term was dropped", {
  expect_refusal(fit_paper(prior = hdid_prior(inclusion = c(X1 = 0.9))), "`inclusion` names `X1`", "`x1`?")
  expect_refusal(fit_paper(prior = hdid_prior(effect = list(treatmnet = c(0, 1)))), "`treatment`?")
  constant <- transform(paper_data(), x8 = 1)
  prior <- hdid_prior(inclusion = c(x8 = 0.9))
  expect_identical(fit_briefly(constant, prior = prior)$draws, fit_briefly(constant)$draws)
})

test_that("a term dropped as a duplicate is stood in for by its twin", {
  data <- transform(paper_data(), twin = 2 * x1)
  adjusted <- function(change) fit_briefly(data, formula = y ~ x1 + x3, method = hdid_adjust(change = change))$draws
  expect_identical(adjusted(~ twin + x3), adjusted(~ x1 + x3))
  expect_identical(fit_briefly(data, prior = hdid_prior(inclusion = c(twin = 0)))$inclusion$change[[1]], 0)
})
