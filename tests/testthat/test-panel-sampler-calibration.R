# Simulation-based calibration, as in test-sampler-calibration.R: the truth's rank in its posterior is uniform.

skip_on_cran()

designs <- withr::with_seed(1, oracle_panel_designs())
for (name in names(designs)) {
  test_that(paste("the panel sampler is calibrated:", name), {
    withr::local_seed(2)
    expect_only_chance(oracle_panel_calibration(designs[[name]], runs = 100), df = 99)
  })
}
