skip_on_cran()
skip_if_not_installed("rjags")

# JAGS cannot observe a cell without sampling error, so one row a cell is left to the calibration tests.
designs <- withr::with_seed(1, oracle_panel_designs())
for (name in setdiff(names(designs), "one_row")) {
  test_that(paste("the panel sampler agrees with JAGS:", name), {
    withr::local_seed(2)
    expect_only_chance(jags_panel_differences(draw_usable_panel(designs[[name]])$data, draws = 8000))
  })
}
