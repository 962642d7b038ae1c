test_that("numbers that arrived as text are refused, with the values", {
  rows <- clinic_rows()
  for (name in c("y", "age", "score")) {
    for (bad in c("7,2", "<5", ".", "refused", "1 200", "45%")) {
      for (convert in list(identity, factor)) {
        text <- replace(rows, name, list(convert(replace(as.character(rows[[name]]), 7, bad))))
        expect_refusal(prepare_clinics(text, treatment = "score"), paste0("`", name, "` holds numbers as text"), bad)
      }
    }
  }
})

test_that("whole columns of decimal commas, units or quoted numbers are refused", {
  rows <- clinic_rows()
  expect_refusal(prepare_clinics(changed(rows, age = chartr(".", ",", rows$age))), "`age`", "dec = \",\"")
  for (age in list(paste(round(rows$age), "years"), paste0("$", round(rows$age)), factor(rows$age), c("0", "1", "."))) {
    expect_refusal(prepare_clinics(changed(rows, age = age)), "`age` holds numbers as text", "factor(age)")
  }
})

test_that("dates that arrived as text do not become a factor", {
  expect_refusal(prepare_clinics(changed(clinic_rows(), age = format(.Date(1:144)))), "`age` holds dates", "as.Date")
})

test_that("text is caught inside a term too", {
  rows <- changed(clinic_rows(), age = as.character(round(clinic_rows()$age)))
  for (formula in list(y ~ log(age), y ~ I(age > 9), y ~ pre(age), y ~ age:beds)) {
    expect_refusal(prepare_clinics(rows, formula), "`age` holds numbers as text")
  }
})

test_that("categories that look like numbers are categories", {
  rows <- clinic_rows()
  width <- function(labels, formula = y ~ band) {
    ncol(prepare_clinics(changed(rows, band = labels[findInterval(rows$age, c(0, 55, 65))]), formula)$x)
  }
  expect_equal(width(c("<55", "55-64", "65+")), 2)
  expect_equal(width(factor(1:3)), 2)
  expect_equal(width(factor(c("0", "1", "2+"))), 2)
  expect_equal(width(c("1", "2", "3"), y ~ factor(band)), 2)
})

test_that("infinite values are refused, with their groups", {
  rows <- clinic_rows()
  for (name in c("y", "age", "treated")) {
    rows_with_inf <- replace(rows, name, list(replace(rows[[name]], 13, -Inf)))
    expect_refusal(prepare_clinics(rows_with_inf), paste0("`", name, "` is infinite"), "1 group (2)")
  }
  expect_refusal(prepare_clinics(changed(rows, age = c(Inf, rows$age[-1])), y ~ scale(age)), "`age` is infinite")
  rows$age[rows$sex == "female"][1] <- 0
  expect_refusal(prepare_clinics(rows, y ~ log(age)), "`log(age)` is infinite")
  expect_refusal(prepare_clinics(rows, y ~ log(age):I(0 + (sex == "male"))), "is infinite")
})

test_that("values near 1e9 keep their spread, and absurd sizes are refused", {
  rows <- clinic_rows()
  shifted <- prepare_clinics(changed(rows, y = rows$y + 1e9, age = rows$age + 1e9))
  expect_equal(shifted$cells$ss[, 2], prepare_clinics(rows)$cells$ss[, 2], tolerance = 1e-6)
  expect_equal(shifted$x, prepare_clinics(rows)$x, tolerance = 1e-6)
  expect_refusal(prepare_clinics(changed(rows, y = rows$y * 1e200)), "`y`", "units")
  expect_refusal(prepare_clinics(changed(rows, age = rows$age * 1e-200)), "`age`", "units")
})
