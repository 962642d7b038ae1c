test_that("factors are coded alike, whether text, ordered or with unused levels", {
  rows <- clinic_rows()
  expected <- prepare_clinics(rows, y ~ area + sex)
  expect_equal(colnames(expected$x), c("arearural", "areatown", "sexmale"))
  expect_equal(expected$column_term, c(1, 1, 2))
  for (area in list(ordered(rows$area), factor(rows$area, c("abroad", "city", "rural", "sea", "town")))) {
    expect_equal(prepare_clinics(changed(rows, area = area), y ~ area + sex)$x, expected$x)
  }
  expect_equal(
    colnames(prepare_clinics(rows, y ~ relevel(factor(area), "town"))$x)[1], "relevel(factor(area), \"town\")city"
  )
})

test_that("a blank label is a missing value", {
  rows <- clinic_rows()
  blank <- prepare_clinics(changed(rows, sex = replace(rows$sex, 1:2, c("", " "))), y ~ sex)
  expect_same_numbers(blank, prepare_clinics(changed(rows, sex = replace(rows$sex, 1:2, NA)), y ~ sex))
  expect_note(blank, "missing_covariate", "`sex`", count = 2)
})

test_that("levels that differ only by case are refused unless factor() asks for them", {
  rows <- clinic_rows()
  rows$sex[1] <- "Male"
  expect_refusal(prepare_clinics(rows, y ~ sex), "\"Male\"", "factor(sex)")
  expect_equal(ncol(prepare_clinics(rows, y ~ factor(sex))$x), 2)
})

test_that("labelled codes that are used as numbers are reported", {
  skip_if_not_installed("haven")
  rows <- clinic_rows()
  rows$area <- haven::labelled(rows$clinic %% 3, c(city = 0, rural = 1, town = 2))
  expect_note(prepare_clinics(rows, y ~ area), "labelled_codes", "factor(area)")
})

test_that("a level with one row is reported as a possible slip", {
  rows <- clinic_rows()
  rows$sex[1] <- "male."
  expect_note(prepare_clinics(rows, y ~ sex), "lone_label", "\"male.\"", count = 1)
  expect_equal(nrow(prepare_clinics(rows, y ~ factor(sex))$notes), 0)
})
