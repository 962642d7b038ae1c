in_words <- function(rows = panel_rows()) {
  changed(rows, year = number_words[rows$year - 2000], adopted = number_words[rows$adopted - 2000])
}
number_words <- c("one", "two", "three", "four", "five", "six")

test_that("the alphabet never orders the periods", {
  rows <- in_words()
  expect_refusal(prepare_panel(rows), "order in time is not clear", "`periods`")
  expect_refusal(prepare_panel(changed(rows, year = ordered(rows$year))), "not clear")
  expected <- prepare_panel()$cells$mean
  expect_equal(prepare_panel(rows, periods = number_words)$cells$mean, expected)
  expect_equal(prepare_panel(changed(rows, year = ordered(rows$year, number_words)))$cells$mean, expected)
  expect_identical(prepare_panel(changed(rows, year = paste(panel_rows()$year - 1993)))$cells$periods, paste(8:13))
})

test_that("`periods` chooses periods, and is checked", {
  problem <- prepare_panel(periods = 2002:2005)
  expect_identical(problem$period_values, 2002:2005)
  expect_note(problem, "other_periods", count = 96)
  expect_refusal(prepare_panel(periods = c(2001, 2009)), "2009")
  expect_refusal(prepare_panel(periods = c(2001, 2002, 2002)), "more than once")
  expect_refusal(prepare_panel(periods = 2001), "two or more")
  expect_refusal(prepare_panel(changed(panel_rows(), year = 1)), "only one period")
  expect_note(prepare_panel(periods = c(2002, 2001, 2003:2006)), "periods_reordered", "against its usual order")
})

test_that("uneven periods use elapsed time, and say so", {
  problem <- prepare_panel(periods = c(2001, 2003:2006))
  expect_equal(diff(problem$time), c(2, 1, 1, 1))
  expect_note(problem, "uneven_periods", "2001 to 2003 is 2 times")
})

test_that("months are evenly spaced however they are written", {
  rows <- panel_rows()
  months <- seq(as.Date("2018-11-01"), by = "month", length.out = 6)[rows$year - 2000]
  for (year in list(months, as.integer(format(months, "%Y%m")), format(months, "%Y-%m"))) {
    problem <- prepare_panel(changed(rows, year = year))
    expect_lt(max(diff(problem$time)) / min(diff(problem$time)), 1.11)
    expect_equal(nrow(problem$notes), 0)
  }
})
