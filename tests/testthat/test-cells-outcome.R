test_that("rows with missing values are dropped and counted by cause", {
  rows <- changed(clinic_rows(), clinic = as.character(clinic_rows()$clinic))
  rows$year[1] <- NA
  rows$clinic[c(1, 13, 14)] <- c(NA, NA, "")
  rows$y[c(13, 25:27)] <- c(NA, NA, NaN, NA)
  prepared <- prepare_clinics(rows)
  expect_same_numbers(prepared, prepare_clinics(clinic_rows()[-c(1, 13, 14, 25:27), ]))
  expect_note(prepared, "missing_period", "`year`", count = 1)
  expect_note(prepared, "missing_group", "`clinic`", count = 2)
  expect_note(prepared, "missing_outcome", "`y`", count = 3)
})

test_that("an outcome may be an expression", {
  rows <- clinic_rows()
  rows$year[5] <- NA
  prepared <- prepare_clinics(rows, exp(y) ~ age)
  expect_same_numbers(prepared, prepare_clinics(changed(rows, y = exp(rows$y)), y ~ age))
  expect_equal(prepared$outcome, "exp(y)")
})

test_that("logical, 0/1 and yes/no outcomes agree, under either family", {
  rows <- clinic_rows()
  met <- rows$y > 0
  for (family in c("gaussian", "binomial")) {
    for (y in list(met, met + 0, met + 0L, c("No", "Yes")[met + 1], factor(met, c(TRUE, FALSE)))) {
      prepared <- prepare_clinics(changed(rows, y = y), family = family)
      expect_true(prepared$cells$binary)
      expect_equal(prepared$cells$mean[, 2], cell_table(rows, met)[, 2])
      expect_equal(prepared$cells$ss[, 2], 5 * cell_table(rows, met, stats::var)[, 2])
    }
  }
  expect_false(prepare_clinics(changed(rows, y = c(0, 0.5, 1)))$cells$binary)
})

test_that("unusable outcomes are refused", {
  rows <- clinic_rows()
  expect_refusal(prepare_clinics(changed(rows, y = 0.1)), "no variation", "0.1")
  expect_refusal(prepare_clinics(rows, sex ~ age), "I(sex == \"male\")")
  expect_refusal(prepare_clinics(changed(rows, y = .Date(1:144))), "dates")
  expect_refusal(prepare_clinics(changed(rows, y = 1:2), family = "binomial"), "0 or 1", "holds 2")
  expect_refusal(prepare_clinics(rows, cbind(y, age, beds) ~ 1), "3 columns")
})

test_that("cells of one row are accepted, and reported only where one period borrows the other's variance", {
  rows <- clinic_rows()
  expect_equal(nrow(prepare_clinics(rows[-(1:5), ])$notes), 0)
  single <- prepare_clinics(rows[rows$patient == 1, ])
  expect_equal(single$cells$ss[, 1], rep(0, 12))
  expect_equal(nrow(single$notes), 0)
  expect_equal(nrow(prepare_panel(panel_rows(size = 1))$notes), 0)
  expect_note(
    prepare_clinics(rows[rows$patient == 1 | rows$year == 2008, ]), "single_rows_in_period", "one row in 2017"
  )
})
