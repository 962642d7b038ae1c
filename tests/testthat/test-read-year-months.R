test_that("year.month periods are in order and a month apart", {
  forms <- list(
    c(2019.09, 2019.10, 2019.11, 2019.12, 2020.01, 2020.02), c(2019.9, 2019.10, 2019.11, 2019.12, 2020.1, 2020.2),
    c("2019.9", "2019.10", "2019.11", "2019.12", "2020.1", "2020.2"),
    factor(c(2019.09, 2019.10, 2019.11, 2019.12, 2020.01, 2020.02))
  )
  for (periods in forms) {
    for (dates in list(periods[3:5], six_months[3:5], six_yyyymm[3:5])) {
      problem <- rewritten(periods, dates)
      expect_usual_panel(problem)
      expect_equal(diff(problem$time), rep(1, 5))
    }
    expect_equal(period_positions(problem), problem$time)
  }
  expect_usual_panel(rewritten(c(2019.5, 2019.6, 2019.7, 2019.8, 2019.9, 2019.10)))
  expect_usual_panel(rewritten(sprintf("2019.%02d", 7:12), c(2019.09, 2019.10, 2019.11)))
  expect_usual_panel(rewritten(forms[[2]], c(forms[[2]][3:5], 2020.11)))
})

test_that("year.quarter is read too, and decimals stay decimals", {
  expect_equal(diff(rewritten(c(2019.3, 2019.4, 2020.1, 2020.2, 2020.3, 2020.4))$time), rep(1, 5))
  for (periods in list(2019 + 0:5 / 4, 2019 + 0:5 / 10, 2001:2006 + 0.5, round(2019 + 1:6 / 12, 2))) {
    problem <- rewritten(periods)
    expect_usual_panel(problem)
    expect_equal(problem$time, periods)
  }
})

test_that("January and October under one number are refused, and text keeps them apart", {
  rows <- walk_rows(c(5, 7, NA, NA), periods = 12)
  text <- paste0("2019.", rows$year)
  expect_refusal(prepare_panel(changed(rows, year = as.double(text))), "January", "October", "as text")
  expect_same_panel(prepare_panel(changed(rows, year = text)), prepare_panel(rows))
  expect_refusal(
    prepare_panel(changed(rows, year = text, first = c(2019.1, NA)[1 + (rows$clinic > 1)]), adoption = "first"),
    "January or October"
  )
})

test_that("two periods whose order is in doubt warn, until `periods` gives it", {
  with_periods <- function(periods) changed(clinic_rows(), year = periods[1 + (clinic_rows()$year == 2017)])
  march <- prepare_clinics(with_periods(c(2019.3, 2019.11)))
  expect_same_numbers(march, prepare_clinics())
  expect_identical(warnings_of(march), "year_months")
  october <- with_periods(c(2019.9, 2019.10))
  expect_note(prepare_clinics(october), "year_months", "January or October")
  settled <- prepare_clinics(october, periods = c(2019.9, 2019.10))
  expect_same_numbers(settled, prepare_clinics())
  expect_length(warnings_of(settled), 0)
  expect_equal(nrow(prepare_clinics(with_periods(c(2019.09, 2019.10)))$notes), 0)
})
