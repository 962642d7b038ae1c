test_that("a fixed treatment enters as it is, and a changing one as after minus before", {
  rows <- clinic_rows()
  prepared <- prepare_clinics(rows, treatment = c("score", "treated"))
  expect_equal(prepared$treatment, cbind(score = mean_change(rows, rows$score), treated = rep(0:1, 6)))
  expect_equal(prepared$treatment_coding, data.frame(
    name = c("score", "treated"), entered = c("change", "as is"), treated = NA_character_, control = NA_character_
  ))
})

test_that("a treatment that is switched on after gives the same as one that marks the arm", {
  rows <- clinic_rows()
  prepared <- prepare_clinics(changed(rows, treated = rows$treated * (rows$year == 2017)))
  expect_same_numbers(prepared, prepare_clinics(rows))
  expect_equal(nrow(prepared$notes), 0)
})

test_that("a slip that turns a fixed treatment into a change is reported", {
  rows <- clinic_rows()
  rows$treated[rows$clinic == 4 & rows$year == 2008] <- 0
  expect_note(prepare_clinics(rows), "treatment_switches", "1 group (4) of 12", count = 1)
})

test_that("a row without a treatment takes its group's, and a group without one is dropped", {
  rows <- clinic_rows()
  prepared <- prepare_clinics(changed(rows, treated = replace(rows$treated, c(1, 20), NA)))
  expect_same_numbers(prepared, prepare_clinics(rows))
  expect_note(prepared, "missing_treatment", count = 2)
  prepared <- prepare_clinics(changed(rows, score = replace(rows$score, 1:6, NA)), treatment = "score")
  expect_same_numbers(prepared, prepare_clinics(rows[rows$clinic != 1, ], treatment = "score"))
  expect_note(prepared, "group_without_value", "`score`", count = 1)
})

test_that("a treatment that varies within a cell, or not between groups, is refused", {
  rows <- clinic_rows()
  expect_refusal(prepare_clinics(changed(rows, treated = replace(rows$treated, 13, 0))), "varies within", "1 group (2)")
  for (treated in list(1, TRUE, "yes", rows$year == 2017, rows$beds / 7 + (rows$year == 2017) / 3)) {
    expect_refusal(prepare_clinics(changed(rows, treated = treated)), "`treated` does not vary between groups")
  }
  expect_refusal(prepare_clinics(changed(rows, treated = .Date(rows$beds))), "not amounts")
})
