test_that("a prior prints what was set", {
  expect_output(print(hdid_prior_paper()), "paper (spike 0.1, slab 5, df 5, inclusion 0.5)", fixed = TRUE)
  prior <- hdid_prior(inclusion = c(age = 0.9), effect = list(dose = c(-2, 0.5)))
  expect_text(format(prior), "inclusion of age 0.9", "effect of dose N(-2, 0.5^2)")
})

test_that("a named mean and sd are read by name", {
  expect_identical(hdid_prior(effect = c(sd = 2, mean = 5))$effect, c(5, 2))
  expect_refusal(hdid_prior(effect = c(mean = 5, variance = 2)), "`c(mean, sd)`")
})

test_that("an impossible prior is refused", {
  expect_refusal(hdid_prior(spike = 0), "`spike`")
  expect_refusal(hdid_prior(spike = 2), "`slab` must be above `spike` (2)")
  expect_refusal(hdid_prior(spike = 1e-9), "10,000 times")
  expect_refusal(hdid_prior(df = Inf), "`df`")
  expect_refusal(hdid_prior(inclusoin = 0.2), "`inclusion`?")
  for (inclusion in list(1.5, NA_real_, c(0.2, 0.3), c(a = 0.2, 0.3), c(a = 0.2, a = 0.3), "0.5")) {
    expect_refusal(hdid_prior(inclusion = inclusion), "`inclusion` must be")
  }
  for (effect in list(1, c(0, 0), c(NA, 1), list(c(0, 1)), list(mean = 0, sd = 1), list(a = 1))) {
    expect_refusal(hdid_prior(effect = effect), "`effect` must be")
  }
})

test_that("the model of the variances is checked, and printed where it is not the default", {
  expect_refusal(hdid_prior(variances = "pool"), "`variances`", "\"pooled\"")
  expect_refusal(hdid_prior(tau_spread = -1), "`tau_spread`")
  expect_text(format(prior_by_group()), "variances by group, tau_spread 0")
  expect_identical(hdid_prior_paper()[c("variances", "tau_spread")], first_release_model)
})
