test_that("individuals become cell summaries and one row of covariates per group", {
  rows <- clinic_rows()[-c(1, 2, 20), ]
  prepared <- expect_silent(prepare_clinics(rows))
  expect_equal(prepared$cells$groups, 1:12)
  expect_equal(prepared$cells$periods, c("2008", "2017"))
  expect_equal(prepared$cells$n, cell_table(rows, rows$y, length))
  expect_equal(prepared$cells$mean, cell_table(rows, rows$y))
  expect_equal(prepared$cells$ss, cell_table(rows, rows$y, function(y) sum((y - mean(y))^2)))
  expect_equal(prepared$treatment, cbind(treated = rep(0:1, 6)))
  expect_equal(prepared$x, cbind(age = mean_change(rows, rows$age), beds = cell_table(rows, rows$beds)[, 1]))
  expect_equal(prepared$terms, data.frame(term = c("age", "beds"), entered = c("change", "as is"), keep = FALSE))
  expect_equal(sum(prepared$cells$n), 141)
  expect_equal(prepared$notes, new_notes())
})

test_that("a formula without covariates gives empty tables of the right shape", {
  prepared <- prepare_clinics(formula = y ~ 1)
  expect_equal(dim(prepared$x), c(12, 0))
  expect_identical(prepared$terms, data.frame(term = character(), entered = character(), keep = logical()))
  expect_identical(prepared$column_term, integer())
  expect_identical(names(prepared$dropped), character())
})

test_that("the order of the rows does not matter", {
  rows <- changed(clinic_rows(), clinic = paste("clinic", clinic_rows()$clinic))
  formula <- y ~ sex * age + area + poly(beds, 2) + pre(score)
  shuffled <- prepare_clinics(rows[withr::with_seed(2, sample(nrow(rows))), ], formula, id = "patient")
  expect_equal(shuffled, prepare_clinics(rows, formula, id = "patient"), tolerance = 1e-10)
})

test_that("rows of other periods do not matter, whatever they hold", {
  rows <- clinic_rows()
  other <- changed(rows[1:30, ], year = 1999, y = Inf, age = 1e6, sex = "Male ", treated = 1:30, clinic = 71:100)
  formula <- y ~ scale(age) + sex + I(beds > median(beds))
  prepared <- prepare_clinics(rbind(other, rows), formula, periods = c(2008, 2017))
  expect_same_numbers(prepared, prepare_clinics(rows, formula))
  expect_note(prepared, "other_periods", "1999", count = 30)
})

test_that("a group without a value of a covariate is dropped as if it had never been there", {
  rows <- clinic_rows()
  rows$age[rows$clinic == 3 & rows$year == 2017] <- NA
  rows$area[rows$clinic == 3] <- "abroad"
  formula <- y ~ age + area + scale(beds)
  prepared <- prepare_clinics(rows, formula)
  expect_same_numbers(prepared, prepare_clinics(rows[rows$clinic != 3, ], formula))
  expect_note(prepared, "group_without_value", "`age`", "1 group (3)", count = 1)
})

test_that("the result holds no environment, function or row of an individual", {
  holds_code <- function(x) {
    is.environment(x) || is.function(x) ||
      any(vapply(c(if (is.recursive(x)) as.list(x), attributes(x)), holds_code, TRUE))
  }
  prepare <- function(size) prepare_clinics(clinic_rows(size = size), y ~ poly(age, 2) + sex + log(pre(beds)))
  expect_false(holds_code(prepare(6)))
  expect_equal(length(serialize(prepare(600), NULL)), length(serialize(prepare(6), NULL)))
})

test_that("every method runs on the awards data as it loads", {
  skip_if_not_installed("clubSandwich")
  awards <- suppressMessages(clubSandwich::AchievementAwardsRCT)
  formula <- awarded ~ school_type + sex + siblings + immigrant + father_ed + mother_ed + lagscore + qrtl
  for (method in c("separate", "shared", "sufficient", "efficient", "double", "full", "null")) {
    fit <- suppressWarnings(suppressMessages(hdid_fit(
      formula, awards, "school_id", "year", "treated",
      method = method, periods = c(2000, 2001), chains = 1, draws = 200, seed = 1
    )))
    expect_true(all(is.finite(fit$draws)))
  }
  expect_equal(sum(fit$data$cells$n), 7860)
  expect_equal(fit$data$terms$entered, c("as is", rep("change", 7)))
})

test_that("summaries give the same draws as the individuals", {
  draws <- function(data, ...) {
    fit <- hdid_fit(y ~ age + beds, data, "clinic", "year", "treated", ..., chains = 1, draws = 200, seed = 1)
    fit$draws
  }
  quietly <- function(code) suppressWarnings(suppressMessages(code))
  rows <- clinic_rows()
  expect_equal(quietly(draws(clinic_summaries(rows), n = "size", sd = "spread")), quietly(draws(rows)))
})
