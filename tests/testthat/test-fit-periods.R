with_periods <- function(labels) {
  rows <- clinic_rows()
  rows$year <- labels[(rows$year == 2017) + 1]
  rows[rev(seq_len(nrow(rows))), ]
}

test_that("numbers, dates, logicals, ordered factors and the usual words give the order of time", {
  expected <- prepare_clinics()
  for (labels in list(
    0:1, c(-1, 0.5), c(FALSE, TRUE), c("9", "10"), factor(c("9", "10")), factor(c(2008, 2017), c(2017, 2008)),
    as.Date(c("2008-12-01", "2017-01-01")), as.POSIXct(c("2008-01-01 09:00", "2008-01-01 17:00"), tz = "UTC"),
    c("2008-9-1", "2008-10-01"), ordered(c("spring", "autumn"), c("spring", "autumn")), ordered(c("T1", "T2")),
    c("pre", "post"), factor(c("Pre", "Post")), ordered(c("pre", "post")), c("BEFORE", "AFTER"), c("false", "true"),
    c("Baseline", "Follow-up"), c("baseline", "follow up"), c("pre_test", "post_test"), c(" pre", "post ")
  )) {
    expect_same_numbers(prepare_clinics(with_periods(labels)), expected)
  }
})

test_that("spellings of one period are one period", {
  rows <- with_periods(c("pre", "post"))
  rows$year[c(1, 144)] <- c("Post ", "PRE")
  expect_same_numbers(prepare_clinics(rows), prepare_clinics())
})

test_that("other labels need `periods`", {
  for (labels in list(
    c("old", "new"), factor(c("wave1", "wave2")), c("01/02/2020", "02/01/2020"), c("12.2019", "1.2020"),
    c("pre", "baseline"), ordered(2:1, 2:1)
  )) {
    rows <- with_periods(labels)
    expect_refusal(prepare_clinics(rows), "`year`", "periods = c(before, after)")
    prepared <- prepare_clinics(rows, periods = labels)
    expect_same_numbers(prepared, prepare_clinics())
    expect_equal(prepared$cells$periods, as.character(labels))
  }
})

test_that("value labels give the order where they are the usual words", {
  skip_if_not_installed("haven")
  rows <- with_periods(haven::labelled(c(2, 1), c(Post = 1, Pre = 2)))
  expect_same_numbers(prepare_clinics(rows), prepare_clinics())
  expect_same_numbers(prepare_clinics(rows, periods = c("Pre", "Post")), prepare_clinics())
})

test_that("`periods` matches across types", {
  expected <- prepare_clinics()
  dates <- c("2008-01-01", "2017-01-01")
  expect_same_numbers(prepare_clinics(periods = c("2008", "2017")), expected)
  expect_same_numbers(prepare_clinics(with_periods(c(FALSE, TRUE)), periods = 0:1), expected)
  expect_same_numbers(prepare_clinics(with_periods(as.Date(dates)), periods = dates), expected)
  expect_same_numbers(prepare_clinics(with_periods(as.POSIXct(dates, tz = "UTC")), periods = as.Date(dates)), expected)
})

test_that("`periods` is obeyed against the usual order, and says so", {
  prepared <- prepare_clinics(periods = c(2017, 2008))
  expect_equal(in_period(prepared$cells, 1), in_period(prepare_clinics()$cells, 2))
  expect_note(prepared, "periods_reversed", "2017 is before")
})

test_that("an indicator whose name suggests before is reported", {
  rows <- changed(clinic_rows(), baseline = clinic_rows()$year == 2008)
  expect_note(prepare_clinics(rows, period = "baseline"), "period_name", "`baseline`")
})

test_that("one period, three periods and bad `periods` are refused", {
  rows <- clinic_rows()
  expect_refusal(prepare_clinics(changed(rows, year = 2008)), "only one period, 2008")
  expect_refusal(prepare_clinics(changed(rows, year = 1:3)), "3 periods, 1, 2 and 3")
  expect_refusal(prepare_clinics(periods = c(2008, 2018)), "2018", "2008 and 2017")
  expect_refusal(prepare_clinics(periods = c(after = 2017, before = 2008)), "swap")
  for (bad in list(2008, c(2008, 2008), c(2008, NA), list(2008, 2017), 2008:2017)) {
    expect_refusal(prepare_clinics(periods = bad), "`periods` must be")
  }
})

test_that("an ordered factor's levels are not trusted just for being alphabetical", {
  for (labels in list(ordered(c("Month 6", "Month 12")), c("122019", "062020"))) {
    expect_refusal(prepare_clinics(with_periods(labels)), "not clear which is before")
    settled <- prepare_clinics(with_periods(labels), periods = labels)
    expect_same_numbers(settled, prepare_clinics())
    expect_identical(nrow(settled$notes), 0L)
  }
  unsure <- prepare_clinics(with_periods(ordered(c("old", "new"))))
  expect_note(unsure, "period_order", "\"new\" was taken as before")
  expect_identical(unsure$notes$level, "warning")
})
