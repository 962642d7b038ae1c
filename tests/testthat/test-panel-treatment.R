test_that("logicals and labels work, and the fit says which label is treated", {
  rows <- panel_rows()
  expected <- prepare_panel(rows)$treatment
  expect_equal(prepare_panel(changed(rows, treated = rows$treated == 1))$treatment, expected)
  labelled <- changed(rows, treated = c("b", "a")[rows$treated + 1])
  expect_refusal(prepare_panel(labelled), "which label")
  problem <- prepare_panel(labelled, treated = "a", treatment = "treated")
  expect_equal(problem$treatment, expected)
  expect_identical(contrast_label(problem, "treated"), "treated (\"a\" vs \"b\")")
})

test_that("doses and treatments that switch off need a constant effect", {
  rows <- panel_rows()
  dose <- changed(rows, treated = rows$treated * rows$clinic)
  off <- changed(rows, treated = rows$treated * (rows$year < 2006))
  expect_refusal(prepare_panel(dose), "is 0 or 1", "`effect = \"constant\"`")
  expect_refusal(prepare_panel(off, effect = "exposure"), "switches off in 6 groups", "`adoption`")
  expect_refusal(prepare_panel(treatment = "adopted"), "`adoption = \"adopted\"`")
  expect_refusal(prepare_panel(treatment = "adopted", effect = "constant", randomised = TRUE), "first treated")
  for (given in list(dose, off)) {
    expect_equal(prepare_panel(given, effect = "constant")$treatment, cell_table(given, given$treated))
  }
})

test_that("a constant effect is per unit of the dose", {
  rows <- walk_rows(rep(c(3, 5, NA), 6))
  rows$treated <- rows$treated * rows$clinic
  effect <- tidy(fit_clinics(changed(rows, y = rows$y + 3 * rows$treated), effect = "constant"))[1, ]
  expect_lt(abs(effect$estimate - 3), 4 * effect$std.error)
  expect_lt(effect$std.error, 0.2)
})

test_that("a missing treatment is filled in where it follows, and its cell is otherwise left out", {
  rows <- panel_rows()
  without <- function(year) changed(rows, treated = replace(rows$treated, rows$clinic == 1 & rows$year %in% year, NA))
  implied <- prepare_panel(without(c(2001, 2006)))
  expect_equal(implied[c("treatment", "cells")], prepare_panel(rows)[c("treatment", "cells")])
  unclear <- prepare_panel(without(2003))
  expect_equal(unclear$cells$n[1, ], c(4, 4, 0, 4, 4, 4))
  expect_note(unclear, "unknown_treatment", count = 1)
  expect_note(unclear, "unknown_onset", "`adoption`")
  expect_refusal(prepare_panel(changed(rows, treated = ifelse(rows$treated == 1, 1, NA))), "left empty")
})

test_that("rows without an outcome still tell when a group adopted", {
  rows <- panel_rows()
  problem <- prepare_panel(changed(rows, y = replace(rows$y, rows$clinic == 1 & rows$year == 2003, NA)))
  expect_equal(onsets(problem)[[1]], 2003)
  expect_note(problem, "missing_cells", "1 of the 72 cells")
  expect_false("unknown_onset" %in% problem$notes$kind)
})
