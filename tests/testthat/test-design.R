test_that("the default design is the paper's", {
  spec <- design_spec(hdid_design())
  expect_equal(spec$size_before, rep(10, 50))
  expect_equal(spec$size_after, rep(10, 50))
  expect_equal(which(spec$exposure == 1), 1:4)
  expect_equal(which(spec$baseline == 1), c(1, 2, 5, 6))
  expect_equal(which(spec$change == 1), c(1, 3, 5, 7))
  expect_equal(unlist(spec[c("effect", "tau_baseline", "tau_change", "sigma")], use.names = FALSE), rep(1, 4))
})

test_that("sizes give the number of groups unless that is given", {
  expect_equal(hdid_design(size = 11:30)$groups, 20)
  expect_equal(hdid_design(size = list(before = 5, after = 11:30))$groups, 20)
  expect_error(hdid_design(groups = 50, size = 11:30), "20 values.*50 groups", class = "hdid_error")
})

test_that("update() changes the named arguments alone", {
  design <- hdid_design(effect = 2, baseline_level = 3)
  expect_identical(update(design, groups = 80), hdid_design(groups = 80, effect = 2, baseline_level = 3))
  expect_identical(update(design, baseline_level = NULL), hdid_design(effect = 2))
  expect_identical(update(design), design)
  expect_error(update(design, 80), "needs a name", class = "hdid_error")
  expect_error(update(design, grups = 80), "Did you mean `groups`", class = "hdid_error")
})

test_that("treatments take the names of the effects", {
  expect_identical(design_treatments(hdid_design()), "treatment")
  expect_identical(design_treatments(hdid_design(effect = 1:2)), c("treatment1", "treatment2"))
  expect_identical(design_treatments(hdid_design(effect = c(`50% {a}` = 1, b = 2))), c("50% {a}", "b"))
})
