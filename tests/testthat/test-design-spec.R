test_that("one number serves every covariate, and NULL means none", {
  expect_equal(design_spec(hdid_design(exposure = 0))$exposure, matrix(0, 8, 1))
  expect_length(design_spec(hdid_design(exposure = 1, baseline = 0, change = 1))$change, 1)
  expect_length(design_spec(hdid_design(exposure = NULL, baseline = NULL, change = NULL))$change, 0)
})

test_that("overlap is a share of the smaller period", {
  spec <- design_spec(hdid_design(size = list(after = c(4, 10, 20, 1), before = 10), overlap = 0.5))
  expect_equal(spec$size_after, c(4, 10, 20, 1))
  expect_equal(spec$size_both, c(2, 5, 5, 1))
})

test_that("a binomial baseline level is a probability", {
  expect_equal(design_spec(hdid_design(family = "binomial", baseline_level = 0.2))$baseline_intercept, log(1 / 4))
  expect_equal(design_spec(hdid_design(family = "binomial"))$baseline_intercept, 0)
})

test_that("a design edited by hand is honoured or refused", {
  design <- hdid_design()
  design$groups <- 70
  expect_length(design_spec(design)$size_before, 70)
  design$grops <- 20
  expect_error(design_spec(design), "Did you mean `groups`", class = "hdid_error")
  expect_error(design_spec(list(groups = 3)), "hdid_design", class = "hdid_error")
})

test_that("invalid designs are refused with the argument's name", {
  refuses <- function(pattern, ...) expect_error(hdid_design(...), pattern, class = "hdid_error_argument")
  refuses("`groups`", groups = 2)
  refuses("`groups`", groups = 20.5)
  refuses("`size` must be whole.*0", size = c(0, 5, 5, 5))
  refuses("list\\(before", size = c(10, 20))
  refuses("list\\(before", size = list(10, 20))
  refuses("`size`", size = matrix(10, 25, 2))
  refuses("`effect`", effect = NA_real_)
  refuses("`effect`", effect = "1")
  refuses("`effect`", effect = numeric())
  refuses("names of `effect`", effect = c(y = 1))
  refuses("names of `effect`", effect = c(a = 1, 2))
  refuses("`baseline_effect` is named", effect = c(a = 1, b = 2), baseline_effect = c(b = 1, a = 0))
  refuses("`change` is named", change = c(x3 = 1))
  refuses("`exposure` has 2 values.*8 covariates", exposure = c(1, 1))
  refuses("`change` has 0 values", change = NULL)
  refuses("`exposure` has 8 rows and 2 columns", exposure = matrix(1, 8, 2))
  refuses("the limit is", exposure = 0, baseline = 0, change = numeric(5000))
  refuses("`tau_change`", tau_change = -1)
  refuses("`sigma`", sigma = 0)
  refuses("Did you mean \"binary\"", treatment = "binery")
  refuses("`treatment`", treatment = c("binary", "binary"))
  refuses("`overlap`", overlap = 50)
  refuses("rounds to nobody", overlap = 0.01)
  refuses("`correlation`", overlap = 1, correlation = 1)
  refuses("positive definite", covariate_correlation = -0.5)
  refuses("not a correlation matrix", covariate_correlation = 2 * diag(8))
  refuses("two or more treatments", treatment_correlation = 0.5)
  refuses("binomial design cannot have `sigma` or `skewness`", family = "binomial", sigma = 2, skewness = 1)
  refuses("`baseline_level`", family = "binomial", baseline_level = 30)
  refuses("Did you mean `overlap`", overlp = 1)
})
