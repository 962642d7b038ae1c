test_that("a design that cannot identify the effect is refused with the cause", {
  rows <- panel_rows()
  expect_refusal(prepare_panel(changed(rows, treated = 0)), "it is 0 in every group")
  expect_refusal(prepare_panel(changed(rows, treated = rows$clinic <= 6)), "never changes within a group")
  expect_refusal(prepare_panel(changed(rows, treated = rows$year > 2003)), "all groups are treated alike")
  expect_refusal(prepare_panel(anticipation = 4), "`anticipation = 4`")
  expect_refusal(prepare_panel(changed(rows, y = replace(rows$y, rows$treated == 1, NA))), "no group is treated")
  apart <- rows[ifelse(rows$clinic <= 6, rows$year > 2001, rows$year == 2001) & !rows$clinic %in% 3:6, ]
  expect_refusal(prepare_panel(apart), "cannot be estimated")
  expect_refusal(prepare_panel(rows[rows$clinic %in% c(1, 12), ]), "too few groups")
  expect_refusal(prepare_panel(rows[rows$clinic == 1, ], adoption = "adopted"), "too few groups")
})

test_that("arms that never change can be compared only if they were drawn by lot", {
  rows <- changed(panel_rows(), treated = panel_rows()$clinic <= 6)
  expect_equal(glance(fit_clinics(rows, randomised = TRUE))$n_cells, 36)
})

test_that("with no group that is never treated, the last periods are left out and counted", {
  rows <- panel_rows(clinics = 6)
  expect_note(prepare_panel(rows), "cells_left_out", "12 of the 18", "2005 and 2006", count = 12)
  expect_equal(hdid_effects(fit_clinics(rows), "period")$period, 2003:2004)
  expect_false("cells_left_out" %in% prepare_panel(rows, effect = "constant")$notes$kind)
})

test_that("a group without outcomes is dropped, and a period without them is kept", {
  rows <- panel_rows()
  rows$y[rows$clinic == 12 | rows$year == 2002] <- NA
  fit <- fit_clinics(rows)
  expect_note(fit, "group_without_outcome", "(12)")
  expect_equal(dim(fit$data$treatment), c(11, 6))
  expect_true(is.finite(coef(fit)))
})
