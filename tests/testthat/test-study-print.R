test_that("a study prints its figures, design and settings", {
  text <- paste(capture.output(expect_invisible(print(quick_study()))), collapse = "\n")
  for (piece in c("12 simulated data sets", "coverage", "sufficient", "20, of size 10", "100 draws", "seed 1")) {
    expect_match(text, piece, fixed = TRUE)
  }
})

test_that("figures are shown to the precision of their errors", {
  expect_identical(with_error(c(0.01234, 0.4), c(0.0042, 0.02)), c("0.012 (0.004)", "0.400 (0.020)"))
  expect_identical(with_error(1234.5678, 21.3), "1235 (21)")
  expect_identical(with_error(2.5e-6, 3e-7), "0.0000025 (0.0000003)")
})
