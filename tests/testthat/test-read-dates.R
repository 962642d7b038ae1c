times_of <- function(x, which = NULL) {
  found <- find_periods(list(when = x), "when")
  period_times(found, if (is.null(which)) seq_along(found$labels) else which)
}

dated_rows <- function(labels) {
  rows <- clinic_rows()
  rows$year <- labels[(rows$year == 2017) + 1]
  rows[rev(seq_len(nrow(rows))), ]
}

test_that("dates with one reading give the days between them", {
  days <- as.double(diff(as.Date(c("2019-03-15", "2019-12-02", "2021-04-20"))))
  for (labels in list(
    c("15 Mar 2019", "2 Dec 2019", "20 Apr 2021"), c("15mar2019", "02dec2019", "20apr2021"),
    c("March 15th, 2019", "December 2, 2019", "April 20, 2021"), c("15-MAR-2019", "02-DEC-2019", "20-APR-2021"),
    c("15/03/2019", "02/12/2019", "20/04/2021"), c("3/15/2019", "12/2/2019", "4/20/2021"),
    c("15.03.2019", "2.12.2019", "20.4.2021"), c("2019/3/15", "2019/12/2", "2021/4/20"),
    c(20190315, 20191202, 20210420), factor(c("2019-03-15", "2019-12-02", "2021-04-20")),
    c("2019-03-15T00:00:00Z", "2019-12-02 00:00", "2021-04-20 (last visit)")
  )) {
    expect_equal(diff(times_of(labels)), days)
  }
})

test_that("months, quarters, weeks and hours are as far apart as in real time", {
  for (labels in list(
    c("2018-11", "2019-02", "2019-11"), c("11/2018", "2/2019", "11/2019"), c("Nov 2018", "Feb 2019", "November 2019"),
    c("2018m11", "2019m2", "2019m11"), c(201811, 201902, 201911), c("2018 Nov", "2019 Feb", "2019 Nov"),
    c("2018Q4", "2019Q1", "2019Q4"), c("Q4 2018", "Q1 2019", "Q4 2019"), c("2018-H2", "2019-H1", "2020-H2"),
    c("2020-W53", "2021-W01", "2021-W04"), c("1998/99", "1999/00", "2002/03"), c("2008-09", "2009-10", "2012-13"),
    c("2019-03-15 11:00 AM", "2019-03-15 12:00 PM", "2019-03-15 3:00 PM"), c(2007, 2008, 2011), c("7", "8", "11")
  )) {
    gaps <- diff(times_of(labels))
    expect_gt(gaps[[1]], 0)
    expect_equal(gaps[[2]] / gaps[[1]], 3, tolerance = 1e-6)
  }
})

test_that("labels with two readings, or none, have no time", {
  for (labels in list(
    c("01/02/2019", "03/04/2021"), c("15/03/2019", "04/20/2021"), c("15 Mar 19", "20 Apr 21"), c("Mar-19", "Apr-21"),
    c("2019.1", "2019.10"), c("March", "April"), c("2019Q3", "2019-10"), c("2019Q5", "2019Q1"),
    c("30 Feb 2019", "1 Mar 2019"), c("Wave 2019", "Round 2020")
  )) {
    expect_null(times_of(labels))
  }
})

test_that("a period that is not used can tell which number is the month, and a stray label does no harm", {
  expect_equal(diff(times_of(c("01/02/2020", "02/01/2020", "15/01/2020"), 1:2)), -30)
  expect_equal(diff(times_of(c("Jan 2020", "Mar 2020", "pilot"), 1:2)), 2)
})

test_that("dates as text order a fit's two periods", {
  for (labels in list(c("15 Mar 2019", "1 Apr 2021"), c("Q3 2019", "Q1 2020"), c("20/04/2019", "15/03/2021"))) {
    expect_same_numbers(prepare_clinics(dated_rows(labels)), prepare_clinics())
  }
})

test_that("zoo's months and quarters are labelled, and can be chosen in any of their forms", {
  skip_if_not_installed("zoo")
  months <- zoo::as.yearmon(2018 + c(1, 7) / 12)
  quarters <- zoo::as.yearqtr(c(2018.75, 2019))
  expect_equal(prepare_clinics(dated_rows(months))$cells$periods, c("Feb 2018", "Aug 2018"))
  expect_equal(prepare_clinics(dated_rows(quarters))$cells$periods, c("2018 Q4", "2019 Q1"))
  for (periods in list(months, c("Feb 2018", "aug 2018"), c(2018.083, 2018.58333333333), as.double(months))) {
    expect_same_numbers(prepare_clinics(dated_rows(months), periods = periods), prepare_clinics())
  }
  expect_same_numbers(prepare_clinics(dated_rows(quarters), periods = c("2018Q4", "2019 Q1")), prepare_clinics())
  expect_same_numbers(prepare_clinics(dated_rows(format(quarters)), periods = quarters), prepare_clinics())
  expect_refusal(prepare_clinics(dated_rows(months), periods = 1:2), "\"Feb 2018\" and \"Aug 2018\"")
  prepared <- prepare_clinics(dated_rows(months))
  expect_equal(read_new_clinics(prepared, dated_rows(months))$x, prepared$x)
  expect_equal(diff(times_of(zoo::as.yearmon(2018 + c(10, 13, 22) / 12))), c(3, 9))
})

test_that("a fraction can be chosen as it is printed", {
  prepared <- prepare_clinics(dated_rows(2018 + c(1, 7) / 12), periods = c(2018.083, 2018.583))
  expect_same_numbers(prepared, prepare_clinics())
})

test_that("more than two periods are refused with both remedies", {
  expect_refusal(prepare_clinics(changed(clinic_rows(), year = 1:3)), "hdid_panel()", "`adoption`", "periods = c(")
  expect_refusal(prepare_clinics(periods = 1:3), "hdid_panel()")
})
