by_clinic <- function() unique(clinic_rows()[c("clinic", "treated", "beds", "area")])[12:1, ]
by_clinic_year <- function() unique(clinic_rows()[c("clinic", "year", "score", "beds")])[24:1, ]
patients <- function() clinic_rows()[c("clinic", "year", "y", "age")]

test_that("a table by group gives what the merged data give", {
  formula <- y ~ age * area + scale(beds)
  expected <- prepare_clinics(formula = formula)
  expect_same_numbers(prepare_clinics(patients(), formula, group_data = by_clinic()), expected)
  as_text <- changed(by_clinic(), clinic = factor(12:1))
  expect_same_numbers(prepare_clinics(patients(), formula, group_data = as_text), expected)
  expect_equal(prepare_clinics(patients(), y ~ ., group_data = by_clinic())$terms$term, c("age", "beds", "area"))
})

test_that("a table by group and period gives the same, and its spare rows do not matter", {
  table <- by_clinic_year()
  table <- rbind(table, changed(table[c(1, 1), ], year = 1999), changed(table[1, ], clinic = 99), NA)
  expect_same_numbers(
    prepare_clinics(patients(), y ~ beds + pre(score), treatment = "score", group_data = table),
    prepare_clinics(formula = y ~ beds + pre(score), treatment = "score")
  )
})

test_that("duplicate and missing keys are refused", {
  join <- function(table, treatment = "treated") prepare_clinics(patients(), treatment = treatment, group_data = table)
  expect_refusal(join(by_clinic()[c(1:12, 1), ]), "duplicate", "\"12\"")
  expect_refusal(join(by_clinic_year()[-2], "score"), "duplicate", "`year`")
  expect_refusal(join(by_clinic()[-1, ]), "missing a row for 1 group (12)")
  expect_refusal(join(by_clinic_year()[-1, ], "score"), "1 group (12)", "in 2017")
  expect_refusal(join(changed(by_clinic(), clinic = c(NA, 11:1))), "`clinic` is missing in 1 row of `group_data`")
  expect_refusal(join(changed(by_clinic(), clinic = sprintf("%02d", 12:1))), "9 groups", "\"09\"")
  expect_refusal(join(by_clinic()[-1]), "`clinic`", "not a column of `group_data`")
  expect_refusal(join(list(clinic = 1)), "`group_data` must be a data frame")
})

test_that("a column in both tables must agree where it is used", {
  expect_same_numbers(prepare_clinics(group_data = changed(by_clinic(), area = "other")), prepare_clinics())
  expect_refusal(prepare_clinics(group_data = changed(by_clinic(), beds = 1:12)), "`beds`", "both")
})
