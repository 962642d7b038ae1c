test_that("constant covariates are dropped and named", {
  rows <- changed(clinic_rows(), one = 1, country = "UK", flag = TRUE)
  rows$one[rows$clinic == 1] <- NA
  prepared <- prepare_clinics(rows, y ~ one + age + country + beds + flag + change(beds))
  expect_same_numbers(prepared, prepare_clinics())
  expect_equal(names(prepared$dropped), c("one", "country", "flag", "change(beds)"))
  expect_note(prepared, "constant_covariate", "`one`", "`country`", count = rep(1, 4))
})

test_that("a change that is the same everywhere but for rounding is constant", {
  rows <- clinic_rows()
  rows$age[rows$year == 2017] <- rows$age[rows$year == 2008] + 9
  prepared <- prepare_clinics(rows)
  expect_equal(names(prepared$dropped), "age")
  expect_note(prepared, "constant_covariate", "`pre()`")
})

test_that("an empty combination loses its column, not its term", {
  rows <- clinic_rows()
  rows$sex[rows$area == "town"] <- "female"
  prepared <- prepare_clinics(rows, y ~ area * sex)
  expect_equal(prepared$column_term, c(1, 1, 2, 3))
  expect_note(prepared, "constant_column", "`areatown:sexmale`")
})

test_that("duplicates are dropped, whatever their units or reference level", {
  rows <- clinic_rows()
  rows <- changed(
    rows, months = 5 - 12 * rows$age, female = rows$sex == "female", zone = chartr("crt", "zyx", rows$area)
  )
  prepared <- prepare_clinics(rows, y ~ age + months + sex + female + area + zone)
  expect_same_numbers(prepared, prepare_clinics(rows, y ~ age + sex + area))
  expect_note(prepared, "duplicate_covariate", "`months`, which duplicates `age`", "`zone`, which duplicates `area`")
  expect_equal(names(prepare_clinics(rows, y ~ age + months, keep = ~months)$dropped), "age")
  expect_length(names(prepare_clinics(rows, y ~ age + I(age + score / 1e3))$dropped), 0)
})

test_that("no two coefficients share a name", {
  rows <- changed(clinic_rows(), sexmale = clinic_rows()$age, areatown = clinic_rows()$treated)
  prepared <- prepare_clinics(rows, y ~ sex + sexmale + area, treatment = "areatown")
  expect_equal(anyDuplicated(c(colnames(prepared$treatment), colnames(prepared$x))), 0)
})
