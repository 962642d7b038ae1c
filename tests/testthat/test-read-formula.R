test_that("a dot leaves out the columns that have a role", {
  expect_equal(prepare_clinics(formula = y ~ ., id = "patient")$terms$term, c("score", "beds", "area", "age", "sex"))
  expect_equal(
    prepare_clinics(formula = exp(y) ~ . - patient - area - clinic)$terms$term, c("score", "beds", "age", "sex")
  )
  cells <- clinic_summaries(clinic_rows())
  expect_equal(prepare_clinics(cells, y ~ ., n = "size", sd = "spread")$terms$term, c("age", "beds"))
  expect_equal(ncol(prepare_clinics(cells[c("y", "clinic", "year", "treated")], y ~ .)$x), 0)
  expect_refusal(prepare_clinics(formula = y ~ . - aera), "Did you mean `area`?")
})

test_that("kept and extra terms are added where the formula lacks them", {
  prepared <- prepare_clinics(formula = y ~ age * beds, keep = ~ beds:age + area, extra_terms = c("age", "pre(score)"))
  expect_equal(prepared$terms$term, c("age", "beds", "area", "pre(score)", "age:beds"))
  expect_equal(prepared$terms$keep, c(FALSE, FALSE, TRUE, FALSE, TRUE))
  expect_equal(prepare_clinics(keep = ~ . - age)$terms$keep, c(FALSE, TRUE))
  rows <- changed(clinic_rows(), `a-b` = clinic_rows()$age)
  expect_equal(prepare_clinics(rows, y ~ 1, extra_terms = "a-b")$terms$term, "a-b")
  expect_refusal(prepare_clinics(keep = ~bed), "Did you mean `beds`?")
  expect_refusal(prepare_clinics(keep = "beds"), "`keep` must be a one-sided formula")
})

test_that("a missing column is not taken from the environment", {
  rows <- clinic_rows()
  weight <- rows$age
  short <- 1:2
  for (formula in list(y ~ weight, weight ~ age, y ~ log(weight), y ~ I(age * weight), y ~ pre(weight))) {
    expect_refusal(prepare_clinics(rows, formula), "`weight`, which is not a column")
  }
  expect_refusal(prepare_clinics(rows, y ~ rows$age), "`rows`, which is not a column")
  expect_refusal(prepare_clinics(rows, y ~ I(age * short)), "`short`, which is not a column")
  expect_refusal(prepare_clinics(rows, y ~ I(age * time)), "`time`, which is not a column")
  expect_refusal(prepare_clinics(rows, stats::as.formula("y ~ T")), "`T`, which is not a column")
})

test_that("settings and functions come from the environment, and settings are reported", {
  limits <- c(0, 60, 200)
  halve <- function(x) x / 2
  prepared <- prepare_clinics(formula = y ~ cut(age, limits) + halve(beds))
  expect_same_numbers(prepared, prepare_clinics(formula = y ~ I(age > 60) + I(beds / 2)))
  expect_note(prepared, "outside_value", "`limits`", "0, 60 and 200")
})

test_that("columns named like our functions are columns", {
  rows <- changed(clinic_rows(), pre = clinic_rows()$age)
  expect_same_numbers(
    prepare_clinics(rows, y ~ pre + log(pre(pre))), prepare_clinics(rows, y ~ age + log(pre(age)))
  )
})

test_that("the outcome, treatment, period, group and id are not covariates", {
  for (formula in list(y ~ y, y ~ age + pre(y), exp(y) ~ age:y, I(y / beds) ~ y)) {
    expect_refusal(prepare_clinics(formula = formula), "The outcome, `y`, is among the covariates")
  }
  for (formula in list(y ~ treated, y ~ age:treated, y ~ change(treated), y ~ I(treated * beds))) {
    expect_refusal(prepare_clinics(formula = formula), "The treatment, `treated`, is among the covariates")
  }
  expect_refusal(prepare_clinics(formula = y ~ age * factor(year)), "The period, `year`")
  expect_refusal(prepare_clinics(formula = y ~ factor(clinic)), "The group, `clinic`")
  expect_refusal(prepare_clinics(formula = y ~ patient, id = "patient"), "The id, `patient`")
  expect_refusal(prepare_clinics(formula = treated ~ age), "also given as `treatment`")
  expect_refusal(prepare_clinics(formula = change(y) ~ age), "The outcome cannot use")
})

test_that("fair uses of those columns are allowed", {
  prepared <- prepare_clinics(
    formula = I(y / beds) ~ beds + pre(score) + I(year - age) + I(clinic > 4), treatment = "score"
  )
  expect_equal(prepared$terms$entered, c("as is", "before", "change", "as is"))
  expect_equal(prepared$outcome, "y/beds")
})
