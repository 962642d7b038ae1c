trial_rows <- function(size = 1) {
  rows <- panel_rows(size = size)
  withr::local_seed(1)
  rows$total <- 20 + rpois(nrow(rows), 30)
  rows$met <- rbinom(nrow(rows), rows$total, 0.3)
  changed(rows, share = rows$met / rows$total)
}

test_that("a proportion with its trials as `weights` is read as counts, in both fitters", {
  two_periods <- function(...) prepare_clinics(..., periods = c(2002, 2005))
  for (prepare in c(prepare_panel, two_periods)) {
    for (rows in list(trial_rows(), trial_rows(3))) {
      counts <- prepare(rows, cbind(met, total - met) ~ age, family = "binomial")
      for (formula in c(share ~ age, met / total ~ age, round(share, 3) ~ age)) {
        found <- prepare(rows, formula, weights = "total", family = "binomial")
        expect_equal(fields_of(found, "cells", "x", "notes"), fields_of(counts, "cells", "x", "notes"))
      }
    }
  }
})

test_that("such a fit has the draws of the counts, and can be refitted", {
  rows <- trial_rows()
  rows[1, c("met", "total", "share")] <- list(0, 0, NaN)
  fit <- fit_clinics(rows, share ~ 1, weights = "total", family = "binomial", draws = 20)
  expect_identical(fit$draws, fit_clinics(rows, cbind(met, total - met) ~ 1, family = "binomial", draws = 20)$draws)
  expect_equal(quietly(update(fit, . ~ . + beds, data = rows))$data$cells, fit$data$cells)
})

test_that("weights that cannot be the trials are refused", {
  refused <- function(formula, ...) prepare_panel(trial_rows(), formula, family = "binomial", ...)
  expect_refusal(refused(share ~ 1), "number of trials in `weights`")
  expect_refusal(refused(1 + (y > 0) ~ 1, weights = "total"), "Recode it")
  expect_refusal(refused(100 * share ~ 1, weights = "total"), "Divide a percentage by 100")
  expect_refusal(refused(share ~ 1, weights = "beds"), "`beds` must be a whole number of trials", "gaussian")
  expect_refusal(refused(share^2 ~ 1, weights = "total"), "the share of `total`")
  expect_refusal(refused(share ~ 1, weights = "total", id = "patient"), "Leave out `id`")
})

test_that("a table of frequencies gives a warning, whose remedy gives the counts", {
  rows <- trial_rows()
  table <- rbind(changed(rows, y = 1, w = rows$met), changed(rows, y = 0, w = rows$total - rows$met))
  expect_note(prepare_panel(table, weights = "w", family = "binomial"), "weights_as_frequencies", "`w`")
  expect_equal(
    prepare_panel(table, cbind(y * w, (1 - y) * w) ~ 1, family = "binomial")$cells,
    prepare_panel(rows, cbind(met, total - met) ~ 1, family = "binomial")$cells
  )
  people <- changed(panel_rows(), y = rep(0:1, 144), w = rep(1:3, 96))
  people$y[[1]] <- 1
  expect_false("weights_as_frequencies" %in% prepare_panel(people, weights = "w", family = "binomial")$notes$kind)
})
