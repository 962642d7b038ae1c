test_that("a default fit of ordinary data is silent", {
  expect_silent(hdid_fit(y ~ x1 + x3 + x5, paper_data(), "group", "period", "treatment", "double", seed = 1))
})

test_that("poor mixing is a warning that says what to do, and stays in the fit", {
  expect_warning(fit <- fit_paper(draws = 30), "`effect\\[treatment\\]` \\(R-hat.*Raise `draws`")
  expect_note(fit, "convergence", "ESS")
  expect_warning(fit_paper(draws = 2), "too few draws", class = "hdid_warning_convergence")
  expect_warning(fit_paper(draws = 100, sampler = "gibbs"), "collapsed", class = "hdid_warning_convergence")
})

test_that("a tau that collapses under the paper's prior is a warning", {
  for (sampler in c("collapsed", "gibbs")) {
    fit <- function(data, prior) fit_briefly(data, prior = prior, sampler = sampler, method = "full", draws = 5000)
    flat <- paper_data(tau_change = 0)
    expect_warning(fit(flat, hdid_prior_paper()), "`tau_change` collapsed", class = "hdid_warning_tau_collapsed")
    expect_silent(fit(flat, hdid_prior()))
    expect_silent(fit(paper_data(), hdid_prior_paper()))
  }
})

test_that("the paper's prior warns where the data's units make it informative", {
  data <- transform(paper_data(), y = y + 500)
  expect_warning(fit_briefly(data, prior = hdid_prior_paper()), "Rescale", class = "hdid_warning_prior_scale")
})

test_that("as many unselected coefficients as groups is a warning", {
  design <- hdid_design(groups = 10, exposure = 0, baseline = 0, change = rep(0, 15))
  expect_warning(fit_briefly(hdid_simulate(design, seed = 1), method = "full"), class = "hdid_warning_saturated")
})

test_that("notes about the data are signalled once, and not again by a refit", {
  data <- transform(paper_data(), y = replace(y, 1:3, NA))
  expect_message(
    fit <- hdid_fit(y ~ 1, data, "group", "period", "treatment", seed = 1), "3 rows",
    class = "hdid_message"
  )
  expect_silent(again <- update(fit, seed = 2))
  expect_identical(again$notes, fit$notes)
})
