placebo_of <- function(fit, ..., seed = 1) {
  hdid_placebo(fit, ..., draws = 100, warmup = 50, seed = seed, cores = 1)
}
rows <- walk_rows(c(4, 4, 6, rep(NA, 37)))
rows$y <- rows$y + 30 * rows$treated
fit <- fit_clinics(rows)

test_that("placebos give the study's own dates to groups that were never treated", {
  plan <- plan_placebos(fit, 5, 1)
  expect_setequal(plan$untreated$cells$groups, 4:40)
  for (law in plan$laws) {
    expect_equal(sort(first_true(law$treatment != 0)), c(4, 4, 6))
    expect_length(unique(law$groups), 3)
  }
})

test_that("their intervals cover zero as often as they should, and a large effect stands out", {
  placebo <- placebo_of(fit, reps = 100)
  expect_gt(placebo$coverage, 0.95 - 3 * sqrt(0.95 * 0.05 / 100))
  expect_equal(placebo$coverage, mean(tidy(placebo)$conf.low < 0 & tidy(placebo)$conf.high > 0))
  expect_equal(glance(placebo)[c("reps", "p.value", "below")], data.frame(reps = 100, p.value = 1 / 101, below = 1))
  expect_output(print(placebo), "3 of the 37 groups.*No\\s+placebo\\s+is")
  expect_s3_class(ggplot2::ggplot_build(plot(placebo)), "ggplot_built")
  placebo$placebos$covers[1:20] <- FALSE
  expect_output(print(placebo), "coverage is too low")
})

test_that("a placebo is what fitting the same law by hand gives", {
  placebo <- placebo_of(fit, reps = 2, estimator = "contrast")
  law <- plan_placebos(fit, 2, 1)$laws[[1]]
  untreated <- rows[rows$clinic > 3, ]
  onset <- first_true(law$treatment != 0)[match(untreated$clinic, placebo$groups[1, ])]
  by_hand <- fit_clinics(changed(untreated, treated = !is.na(onset) & untreated$year >= onset))
  expect_equal(tidy(placebo)$estimate[[1]], hdid_effects(by_hand, estimator = "contrast")$estimate)
})

test_that("one treated group gives each other group one turn", {
  placebo <- placebo_of(fit_clinics(panel_rows(adopted = 2004), y ~ age + area))
  expect_setequal(placebo$groups, 2:12)
  expect_equal(placebo$coverage_mcse, 0)
})

test_that("a pattern too large for the untreated groups is cut down, and too few are refused", {
  expect_output(print(placebo_of(fit_clinics(), reps = 2)), "3 of the 6 groups.*the study treated \\(6\\)")
  expect_refusal(hdid_placebo(fit_clinics(panel_rows(clinics = 9))), "at least 4", "has 3", "`periods`")
  expect_refusal(hdid_placebo(fit, rep = 1), "`reps`")
})

test_that("placebos follow the seed, and not the groups' names or R's generator", {
  withr::local_seed(5)
  before <- .Random.seed
  placebo <- placebo_of(fit, reps = 3)
  expect_identical(.Random.seed, before)
  renamed <- placebo_of(fit_clinics(changed(rows, clinic = 100 - rows$clinic)), reps = 3)
  expect_equal(tidy(renamed), tidy(placebo))
  expect_equal(100 - renamed$groups, placebo$groups)
  expect_false(identical(placebo_of(fit, reps = 3, seed = 2)$groups, placebo$groups))
})
