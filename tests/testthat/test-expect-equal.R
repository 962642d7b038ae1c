test_that("a comparison that zero would pass is refused", {
  expect_success(testthat::expect_equal(0, 0.03, tolerance = 0.06))
  expect_error(expect_equal(0.03, 0.03, tolerance = 0.06), "zero would pass")
  expect_error(expect_equal(1e-10, 1e-10), "zero would pass")
  expect_error(expect_equal(5, 5, tolerance = 1.5), "zero would pass")
  table <- data.frame(term = "a", estimate = 3, variance = 0.01)
  expect_error(expect_equal(table, table, tolerance = 0.05), "zero would pass")
})

test_that("other comparisons are testthat's", {
  expect_success(expect_equal(1.04, 1, tolerance = 0.05))
  expect_success(expect_equal(c(1e-12, NA), c(0, NA)))
  expect_failure(expect_equal(0, 1, tolerance = 0.05))
  expect_failure(expect_equal(sqrt(4), 3), "sqrt(4)", fixed = TRUE)
})

test_that("no other test goes round the guard", {
  files <- grep("expect-equal", dir(test_path(), "[.]R$", full.names = TRUE), invert = TRUE, value = TRUE)
  expect_length(grep("::expect_equal", unlist(lapply(files, readLines))), 0)
})
