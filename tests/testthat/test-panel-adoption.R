adopting <- function(adopted, year = rows$year, ..., rows = panel_rows()) {
  prepare_panel(changed(rows, year = year, adopted = adopted), adoption = "adopted", ...)
}
usual <- panel_rows()$adopted
years <- panel_rows()$year
expected <- prepare_panel()$treatment

test_that("every way of writing never gives the same treatment", {
  for (never in list(NA, 0, Inf, 2007, 9999, "never", "", "0")) {
    expect_equal(adopting(replace(usual, is.na(usual), never))$treatment, expected)
  }
})

test_that("adoption may be in dates, quarters, labels or a second table", {
  as_date <- function(year) as.Date(ISOdate(year, 1, 1))
  expect_equal(adopting(as_date(usual), as_date(years))$treatment, expected)
  expect_equal(adopting(format(as_date(usual)), as_date(years))$treatment, expected)
  expect_equal(adopting(usual, factor(years))$treatment, expected)
  late <- replace(usual, is.na(usual), 2008)
  quarters <- function(year) paste0(2000 + (year - 2000) %/% 4, "Q", (year - 2000) %% 4 + 1)
  expect_equal(adopting(quarters(late), quarters(years))$treatment, expected)
  months <- function(year) structure(2018.5 + (year - 2000) / 12, class = "yearmon")
  expect_equal(adopting(months(late), months(years))$treatment, expected)
  expect_equal(adopting(letters[2027 - usual], letters[2027 - years], periods = letters[26:21])$treatment, expected)
  rows <- panel_rows()
  joined <- prepare_panel(rows[c("clinic", "year", "y")], adoption = "adopted", group_data = unique(rows[3:4]))
  expect_equal(joined$treatment, expected)
})

test_that("a date between periods counts from the later one", {
  problem <- adopting(usual - 0.5)
  expect_equal(problem$treatment, expected)
  expect_note(problem, "partly_treated", count = 6)
  expect_equal(onsets(adopting(usual, periods = c(2001:2003, 2005:2006)))[3], 2005)
})

test_that("zero is never guessed at silently where it is also a period", {
  with_zero <- function(adopted) replace(adopted, is.na(adopted), 0)
  first <- adopting(with_zero(usual - 2001), years - 2001)
  expect_equal(first$treatment, expected)
  expect_note(first, "adoption_zero", "count as never treated")
  real <- adopting(usual - 2003, years - 2003)
  expect_equal(real$treatment, expected)
  expect_note(real, "adoption_zero", "treated from then on")
  expect_refusal(adopting(with_zero(usual - 2003), years - 2003), "never treated or period 0")
})

test_that("an adoption before the data is reported, and a negative one warns", {
  problem <- adopting(replace(usual, panel_rows()$clinic == 12, -99))
  expect_note(problem, "early_adoption", "-99", "write NA")
  expect_identical(problem$notes$level[problem$notes$kind == "early_adoption"], "warning")
  expect_note(problem, "cells_left_out", "6 of the 24", "no untreated period")
  expect_refusal(adopting(usual - 3, effect = "exposure", randomised = TRUE), "adopted before the first period")
})

test_that("cells that anticipate an adoption just after the data are left out", {
  problem <- adopting(replace(usual, panel_rows()$clinic == 12, 2008), anticipation = 2)
  expect_equal(problem$cells$n[12, ], c(4, 4, 4, 4, 4, 0))
  expect_note(problem, "late_anticipation", count = 1)
})

test_that("a date that is given in only some of a group's rows holds for all", {
  problem <- adopting(replace(usual, panel_rows()$treated == 0, NA))
  expect_equal(problem$treatment, expected)
  expect_note(problem, "missing_adoption", count = 6)
})

test_that("what is not a column of adoption dates is refused with the cause", {
  expect_refusal(adopting(panel_rows()$treated), "more than one value", "`treatment`")
  expect_refusal(adopting(!is.na(usual)), "TRUE or FALSE")
  expect_refusal(adopting(replace(usual, 1:24, "soon")), "\"soon\"", "cannot be placed")
  expect_refusal(adopting(as.Date(ISOdate(usual, 1, 1)), years - 2000), "cannot be placed")
  expect_refusal(adopting(usual, years - 2000), "No group adopts", "2003")
  expect_refusal(adopting(usual - 2000), "both before and after it adopts")
  expect_refusal(adopting(NA), "is all NA")
})
