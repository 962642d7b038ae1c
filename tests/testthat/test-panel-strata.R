# The effect is 2 everywhere, and rural clinics have a trend of their own.
rural_rows <- function() {
  withr::local_seed(1)
  rows <- expand.grid(year = 1:8, clinic = 1:60)
  rows$treated <- as.integer(rows$year >= rep_len(c(4, 6, Inf), 60)[rows$clinic])
  rows$rural <- rows$clinic %% 2
  rows$y <- rnorm(60)[rows$clinic] + 0.6 * rows$rural * rows$year + 2 * rows$treated + rnorm(480, 0, 0.3)
  rows
}

test_that("a class's own trend is not read as its effect", {
  rows <- rural_rows()
  fit <- fit_clinics(rows)
  for (estimator in c("model", "contrast")) {
    effects <- quietly(hdid_effects(fit, by = ~rural, estimator = estimator))
    expect_lt(max(abs(effects$estimate - 2) / effects$std.error), 3)
    expect_lt(max(effects$std.error), 0.2)
    expect_text(printed_text(effects), "their own class")
  }
  alone <- hdid_effects(fit_clinics(rows[rows$rural == 1, ], draws = 20), estimator = "contrast")
  expect_equal(effects$estimate[[2]], alone$estimate)
})

test_that("a class without untreated groups is named, and merging it ends the warning", {
  rows <- rural_rows()
  rows$kind <- ifelse(rows$clinic %in% c(1, 7), "island", ifelse(rows$rural == 1, "rural", "urban"))
  fit <- fit_clinics(rows, draws = 20)
  expect_warning(
    hdid_effects(fit, by = ~kind), "`kind` is island",
    fixed = TRUE, class = "hdid_warning_class_without_controls"
  )
  expect_no_warning(hdid_effects(fit, by = ~ I(kind == "urban")), class = "hdid_warning_class_without_controls")
})

test_that("classes that are covariates, or have no untreated groups at all, keep the fit", {
  fit <- fit_clinics(rural_rows(), y ~ rural, draws = 20)
  expect_identical(compare_within_classes(fit, classify_groups(fit, ~rural, NULL))$fit, fit)
  early <- data.frame(clinic = 1:60, early = rep_len(c(TRUE, FALSE, NA), 60))
  effects <- hdid_effects(fit, by = ~early, group_data = early)
  expect_equal(rev(effects$estimate), hdid_effects(fit, by = "cohort")$estimate)
  expect_text(printed_text(effects), "lack untreated groups")
})
