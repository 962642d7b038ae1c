# A reduced run of tools/break-assumptions.

reps <- 150

falls_short <- function(found) {
  found$coverage < found$aim - 3 * sqrt(found$aim * (1 - found$aim) / reps)
}

for (name in c("costs", "rare", "matched", "variances", "varying", "skewed_dose")) {
  test_that(paste("the default is unbiased and covers:", cases[[name]]$label), {
    found <- measure_case(cases[[name]], "hdid", reps)
    expect_false(falls_short(found))
    expect_lt(abs(found$bias), 4 * found$bias_mcse)
  })
}

test_that("the same check fails a variance for each group and one tau", {
  for (name in c("rare", "skewed_dose")) {
    expect_true(falls_short(measure_case(cases[[name]], "by_group", reps)))
  }
})

test_that("every case runs under every estimator", {
  for (estimator in names(estimators)) {
    found <- do.call(rbind, lapply(cases, measure_case, estimator, 1))
    expect_true(all(is.finite(found$bias) & found$width > 0))
  }
})
