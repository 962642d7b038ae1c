prepare_cells <- function(cells, ...) prepare_clinics(cells, n = "size", sd = "spread", ...)

test_that("summaries give what the individuals give", {
  rows <- clinic_rows()[-c(1:5, 20), ]
  expect_same_numbers(prepare_cells(clinic_summaries(rows)), prepare_clinics(rows))
  expect_false(prepare_cells(clinic_summaries(rows))$cells$binary)
  expect_true(prepare_cells(clinic_summaries(changed(rows, y = rows$y > 0)))$cells$binary)
})

test_that("summaries without a size or a spread are dropped by cause", {
  cells <- clinic_summaries(clinic_rows())
  cells$size[1:2] <- c(NA, 0)
  cells$spread[3] <- NA
  prepared <- prepare_cells(cells)
  expect_equal(prepared$cells$groups, 4:12)
  expect_equal(prepared$notes$kind, c("missing_size", "empty_row", "missing_sd", "group_in_one_period"))
})

test_that("impossible summaries are refused", {
  cells <- clinic_summaries(clinic_rows())
  for (bad in c(-1, 2.5, Inf)) {
    expect_refusal(prepare_cells(changed(cells, size = replace(cells$size, 3, bad))), "`size`", "1 group (3)", bad)
  }
  expect_refusal(prepare_cells(changed(cells, spread = -cells$spread)), "`spread`")
  expect_refusal(prepare_cells(changed(cells, size = 1)), "`spread`", "`size` is 1")
  expect_refusal(prepare_cells(changed(cells, size = "<5")), "`size` holds numbers as text")
  expect_refusal(prepare_cells(cells[c(1:24, 5), ]), "one row per group and period", "1 group (5)")
})

test_that("counts give what 0/1 rows give, also where they split a cell", {
  rows <- changed(clinic_rows(), met = clinic_rows()$y > 0, total = 1)
  expected <- prepare_clinics(rows, met ~ sex + beds, family = "binomial")
  counts <- stats::aggregate(rows[c("met", "total")], rows[c("clinic", "year", "treated", "sex", "beds")], sum)
  prepared <- prepare_clinics(counts, cbind(met, total - met) ~ ., family = "binomial")
  expect_same_numbers(prepared, expected)
  expect_true(prepared$cells$binary)
  shares <- clinic_summaries(changed(rows, y = rows$met))
  expect_identical(prepare_clinics(shares, n = "size", family = "binomial")$cells, expected$cells)
})

test_that("counts that are not counts are refused or reported", {
  cells <- changed(clinic_summaries(clinic_rows()), met = rep(1:4, 6), n = 6)
  binomial <- function(formula, data = cells, ...) prepare_clinics(data, formula, family = "binomial", ...)
  expect_refusal(prepare_clinics(cells, cbind(met, n - met) ~ 1), "family = \"binomial\"")
  expect_refusal(binomial(cbind(met, 2 - met) ~ 1), "-1")
  expect_refusal(binomial(cbind(met / 3, n) ~ 1), "whole")
  expect_refusal(binomial(cbind(met, n) ~ 1, changed(cells, met = factor(cells$met + 1))), "numbers as text")
  expect_refusal(binomial(met ~ 1, n = "n"), "share of `n`", "cbind(successes, failures)")
  expect_note(binomial(cbind(met, n) ~ 1), "totals_as_failures", "total - successes")
})

test_that("a mean cannot be transformed without its sd, but may be given as a total over n", {
  cells <- transform(clinic_summaries(clinic_rows()), total = y * size)
  summarised <- function(formula) prepare_clinics(cells, formula, n = "size", sd = "spread")
  expect_refusal(summarised(I(y / 2) ~ 1), "`spread` would stay on the old scale")
  expect_refusal(summarised(log(y) ~ 1), "`log(y)`")
  expect_same_numbers(summarised(I(total / size) ~ 1), summarised(y ~ 1))
})
