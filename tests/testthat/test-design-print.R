test_that("a design prints what it holds, and says that the data are simulated", {
  design <- hdid_design(
    size = list(before = 11:30, after = 5), effect = c(`a{%s}` = 0.5, b = -1), treatment = c("binary", "continuous"),
    baseline_effect = c(0, 2), overlap = 0.4, correlation = 0.7, covariate_correlation = 0.25
  )
  text <- paste(capture.output(expect_invisible(print(design))), collapse = "\n")
  expected <- c(
    "simulated", "20, of size 11 to 30 before and 5 after", "40% seen twice, with correlation 0.7",
    "a{%s}, binary, effect 0.5", "b, continuous, effect -1, baseline effect 2", "8, with correlation 0.25",
    "exposure (b)"
  )
  for (piece in expected) expect_match(text, piece, fixed = TRUE)
})

test_that("a binomial design prints its level as a probability", {
  design <- hdid_design(exposure = NULL, baseline = NULL, change = NULL, family = "binomial", baseline_level = 0.2)
  expect_output(print(design), "log odds ratios), baseline level 0.2", fixed = TRUE)
})
