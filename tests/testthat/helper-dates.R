# The simulated panel, with its six `periods` and its adoption `dates` written in another way. The three dates are those
# of the cohorts that adopt in the third, fourth and fifth periods, and a fourth is for the other clinics.
rewritten_rows <- function(periods, dates = periods[3:5]) {
  rows <- panel_rows()
  changed(rows, year = periods[rows$year - 2000], adopted = dates[match(rows$adopted, c(2003:2005, NA))])
}

rewritten <- function(periods, dates = periods[3:5], ...) {
  prepare_panel(rewritten_rows(periods, dates), adoption = "adopted", ...)
}

warnings_of <- function(problem) {
  problem$notes$kind[problem$notes$level == "warning"]
}

expect_same_panel <- function(actual, expected) {
  numbers <- function(problem) c(fields_of(problem$cells, "n", "mean"), fields_of(problem, "treatment"))
  expect_equal(numbers(actual), numbers(expected))
}

# The same cells and treatment as the panel that is written in years.
expect_usual_panel <- function(problem, warnings = character()) {
  expect_same_panel(problem, prepare_panel())
  testthat::expect_identical(warnings_of(problem), warnings)
}

six_months <- seq(as.Date("2019-09-01"), by = "month", length.out = 6)
six_yyyymm <- c(201909:201912, 202001:202002)
