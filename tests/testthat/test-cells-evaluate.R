test_that("a term that cannot be computed is refused by name", {
  expect_refusal(prepare_clinics(formula = y ~ lgo(age)), "`lgo(age)` could not be computed")
  expect_refusal(prepare_clinics(formula = y ~ mean(age)), "gives 1 value for 144 rows")
})

test_that("a warning from a term becomes a note", {
  rows <- clinic_rows()
  rows$age[1] <- -1
  prepared <- expect_silent(prepare_clinics(rows, y ~ sqrt(age)))
  expect_note(prepared, "term_warning", "`sqrt(age)`")
  expect_note(prepared, "missing_covariate", count = 1)
})

test_that("poly() works on a column with missing values", {
  rows <- clinic_rows()
  rows$age[1] <- NA
  prepared <- prepare_clinics(rows, y ~ poly(age, 2))
  expect_equal(prepared$x[, 2], mean_change(rows[-1, ], poly(rows$age[-1], 2)[, 2]))
  expect_equal(sum(prepared$cells$n), 144)
})

test_that("calls with packages, empty arguments and anonymous functions work", {
  rows <- clinic_rows()
  formula <- y ~ stats::poly(age, 2, raw = TRUE)[, 2] + sapply(beds, function(b) b / 2)
  expect_same_numbers(prepare_clinics(rows, formula), prepare_clinics(rows, y ~ I(age^2) + I(beds / 2)))
})

test_that("a comparison with text is not fooled by blanks or by case", {
  rows <- clinic_rows()
  blank <- changed(rows, sex = replace(rows$sex, 1, ""))
  expect_same_numbers(prepare_clinics(blank, I(sex == "male") ~ 1), prepare_clinics(rows[-1, ], I(sex == "male") ~ 1))
  rows$sex[1] <- "Male"
  expect_refusal(prepare_clinics(rows, I(sex == "male") ~ 1), "`sex`", "case or spaces")
  expect_equal(sum(prepare_clinics(rows, I(tolower(sex) == "male") ~ 1)$cells$n), 144)
})

test_that("a factor of numbers is not silently turned into its codes", {
  rows <- changed(clinic_rows(), beds = factor(clinic_rows()$beds))
  expect_refusal(prepare_clinics(rows, y ~ as.numeric(beds)), "`beds`", "as.numeric(as.character())")
  expect_same_numbers(prepare_clinics(rows, y ~ age + as.numeric(as.character(beds))), prepare_clinics())
})
