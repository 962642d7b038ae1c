with_code <- function(name, code, rows = clinic_rows(), at = c(3, 50, 99)) {
  rows[[name]][at] <- code
  rows
}

has_code_note <- function(...) {
  "missing_code" %in% prepare_clinics(...)$notes$kind
}

test_that("a code in the outcome or a covariate is a warning that names the column, the code and its count", {
  prepared <- prepare_clinics(with_code("y", -99))
  expect_note(prepared, "missing_code", "`y` holds -99 in 3 rows", "`I(y)`", count = 3)
  expect_identical(prepared$notes$level, "warning")
  for (formula in list(y ~ age, y ~ pre(age), y ~ log(age), y ~ age:sex, y ~ I(age > 65), log(age) ~ 1)) {
    expect_note(prepare_clinics(with_code("age", 999), formula), "missing_code", "`age` holds 999 in 3 rows", count = 3)
  }
})

test_that("codes are found in doses, standard deviations and a second table", {
  rows <- clinic_rows()
  dosed <- with_code("treated", 999, at = rows$clinic == 1)
  expect_note(prepare_clinics(dosed), "missing_code", "`treated` holds 999", count = 12)
  expect_false(has_code_note(changed(dosed, treated = I(dosed$treated))))
  summaries <- with_code("spread", 999, clinic_summaries(rows), at = 2)
  expect_note(prepare_clinics(summaries, n = "size", sd = "spread"), "missing_code", "`spread`", count = 1)
  clinics <- data.frame(clinic = 1:12, staff = c(-99, 11:21))
  expect_note(prepare_clinics(rows, y ~ staff, group_data = clinics), "missing_code", "`staff` holds -99")
})

test_that("a labelled code is reported wherever it lies, and another label says that a number is real", {
  skip_if_not_installed("haven")
  rows <- with_code("age", 55)
  labelled <- changed(rows, age = haven::labelled(rows$age, c(Refused = 55, Missing = 999)))
  expect_note(prepare_clinics(labelled), "missing_code", "55 (labelled \"Refused\") in 3 rows.", count = 3)
  expect_false(has_code_note(changed(rows, age = haven::labelled(with_code("age", 999)$age, c("999 or more" = 999)))))
  expect_false(has_code_note(changed(rows, age = haven::labelled_spss(rows$age, c(Refused = 55), na_values = 55))))
})

test_that("there is no warning for a code that is meant, recoded, a category or in unused rows", {
  rows <- with_code("age", 999, changed(clinic_rows(), age = round(clinic_rows()$age, -1)))
  for (formula in list(y ~ I(age), y ~ pre(I(age)), I(age) ~ 1, y ~ factor(age), y ~ ifelse(age == 999, NA, age))) {
    expect_false(has_code_note(rows, formula))
  }
  expect_false(has_code_note(with_code("y", NA, rows)))
})

test_that("one group's value counts once, however many rows repeat it", {
  rows <- clinic_rows(24)
  expect_false(has_code_note(changed(rows, doctors = c(9, rep_len(1:5, 23))[rows$clinic]), y ~ doctors))
})

test_that("a single code among many rows is found, though a sample of the rows misses it", {
  rows <- with_code("age", 999, clinic_rows(size = 1000), at = 2)
  expect_false(2 %in% spaced_rows(nrow(rows)))
  expect_note(prepare_clinics(rows), "missing_code", count = 1)
})

test_that("a recoding that does not deal with the code is warned of", {
  rows <- clinic_rows(size = 20)
  rows$sbp <- replace(round(130 + 10 * rows$y), 1:30, 999)
  rows$answer <- structure(ifelse(rows$sbp == 999, 9, rows$y > 0), labels = c(No = 0, Yes = 1, Refused = 9))
  class(rows$answer) <- c("haven_labelled", "vctrs_vctr", "double")
  warns <- function(formula) "missing_code" %in% prepare_clinics(rows, formula)$notes$kind
  expect_true(warns(ifelse(sbp >= 140, 1, 0) ~ 1))
  expect_true(warns(y ~ factor(sbp >= 140)))
  expect_false(warns(ifelse(sbp > 900, NA, sbp) ~ 1))
  expect_false(warns(y ~ ifelse(sbp == 999, 130, sbp)))
  skip_if_not_installed("haven")
  expect_true(warns(haven::as_factor(answer) == "Yes" ~ 1))
  expect_refusal(warns(y ~ I(as.character(answer) == "Yes")), "compares the codes")
})
