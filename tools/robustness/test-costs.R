# A reduced run of tools/check-costs.

for (name in c("costs", "survey_arms")) {
  test_that(paste("hdid is unbiased and covers:", cost_cases[[name]]$label), {
    found <- measure_cost_case(cost_cases[[name]], 60)[1, ]
    expect_gt(found$coverage, 0.93 - 3 * sqrt(0.93 * 0.07 / 60))
    expect_lt(abs(found$bias), 4 * found$rmse / sqrt(60))
  })
}

test_that("every case of costs and surveys runs under every estimator", {
  for (case in cost_cases) {
    expect_true(all(measure_cost_case(case, 2)$width > 0))
  }
})
