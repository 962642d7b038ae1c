# Simulation-based calibration, as in test-sampler-calibration.R: the truth's rank in its posterior is uniform.

skip_on_cran()

designs <- withr::with_seed(1, oracle_panel_designs())
usual <- c("gaussian_constant", "binomial_flexible", "one_row", "whole_clusters")
for (name in designs_to_check(usual, names(designs))) {
  test_that(paste("the panel sampler is calibrated:", name), {
    withr::local_seed(2)
    expect_only_chance(oracle_panel_calibration(designs[[name]], runs = 100), df = 99)
  })
}

# The prior seldom gives a panel a jump.
test_that("the panel sampler is calibrated where one step stands out", {
  withr::local_seed(2)
  design <- oracle_panel_design(c(4, 4, 5, rep(NA, 6)), 1:6, sizes = c(9, 30))
  stands_out <- function(world) {
    steps <- diff(t(replace(world$data$mean, design$treatment == 1, NA)))
    steps <- abs(steps - apply(steps, 1, stats::median, na.rm = TRUE))
    max(steps, na.rm = TRUE) > 12 * stats::median(steps, na.rm = TRUE)
  }
  expect_only_chance(oracle_panel_calibration(design, runs = 100, wanted = stands_out), df = 99)
})
