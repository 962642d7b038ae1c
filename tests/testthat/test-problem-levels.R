# A clinic's usual age may bear on its treatment, on its change, and on each patient's outcome.
aged_clinics <- function(on_treatment, on_change, on_patient = 0, seed = 1) {
  rows <- clinic_rows(60, 10, seed)
  withr::local_seed(seed + 1000)
  usual <- rnorm(60)
  rows$treated <- as.double(on_treatment * usual + rnorm(60) > 0)[rows$clinic]
  rows$age <- rows$age + 10 * usual[rows$clinic]
  changed(rows, y = rnorm(nrow(rows)) + (rows$year == 2017) * on_change * usual[rows$clinic] + on_patient * rows$age)
}

warns_of_level <- function(rows, formula = y ~ age, ...) {
  "confounding_level" %in% prepare_clinics(rows, formula, ...)$notes$kind
}

test_that("a level that predicts the treatment and the change is a warning, with the remedy", {
  rows <- aged_clinics(2, 2)
  prepared <- prepare_clinics(rows, y ~ age + sex + beds)
  expect_note(prepared, "confounding_level", "`age` enters as", "Add `pre(age)`", count = 1)
  expect_identical(prepared$notes$level, "warning")
  expect_true(warns_of_level(rows, I(y > 0) ~ age, family = "binomial"))
  expect_true(warns_of_level(rows, y ~ cut(age, c(-Inf, 50, 70, Inf))))
})

test_that("there is none once the level is in the model, or the change is asked for", {
  rows <- aged_clinics(2, 2)
  rows$usual <- stats::ave(rows$age, rows$clinic)
  for (formula in list(y ~ age + pre(age), y ~ age + post(age), y ~ change(age), y ~ age + usual)) {
    expect_false(warns_of_level(rows, formula))
  }
})

test_that("a level that predicts only one of the two seldom raises the alarm", {
  alarms <- function(...) sum(vapply(1:60, function(seed) warns_of_level(aged_clinics(..., seed = seed)), TRUE))
  expect_lte(alarms(2, 0, on_patient = 0.3), stats::qbinom(0.999, 60, 0.01))
  expect_lte(alarms(0, 2), stats::qbinom(0.999, 60, 0.05))
})
