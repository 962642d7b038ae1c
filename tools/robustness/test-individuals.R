# A reduced run of tools/check-individuals.

for (name in c("casemix_drift", "weights", "overdispersed", "binary_followed")) {
  test_that(paste("hdid is unbiased and covers:", individual_cases[[name]]$label), {
    found <- summarise_errors(individual_errors(individual_cases[[name]], "hdid", 100))
    expect_gt(found$coverage, 0.93 - 3 * sqrt(0.93 * 0.07 / 100))
    expect_lt(abs(found$bias), 4 * found$bias_mcse)
  })
}

test_that("the same check fails a fit without the weights", {
  found <- summarise_errors(individual_errors(individual_cases$weights, "without", 20))
  expect_gt(abs(found$bias), 4 * found$bias_mcse)
})

test_that("every case with individuals runs under every estimator", {
  for (case in individual_cases) {
    for (estimator in Filter(function(estimator) has_estimator(case, estimator), names(individual_estimators))) {
      expect_gt(summarise_errors(individual_errors(case, estimator, 1))$width, 0)
    }
  }
})
