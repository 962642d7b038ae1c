in_zone <- function(dates, zone, hour = "00") as.POSIXct(paste0(dates, " ", hour, ":00"), tz = zone)

test_that("adoption and periods may each be written in any way", {
  skip_if_not_installed("zoo")
  forms <- list(
    six_months, format(six_months), six_yyyymm, 100 * six_yyyymm + 1, format(six_months, "%Y-%m"),
    paste(month.abb[c(9:12, 1:2)], six_yyyymm %/% 100), in_zone(six_months, "Asia/Tokyo"), factor(six_yyyymm),
    zoo::as.yearmon(six_months)
  )
  for (periods in forms) {
    for (dates in forms) {
      expect_usual_panel(rewritten(periods, dates[3:5]))
    }
  }
  expect_usual_panel(rewritten(2019 + 8:13 / 12, six_months[3:5]))
  expect_usual_panel(rewritten(2019 + 8:13 / 12, round(2019 + 10:12 / 12, 3)))
  expect_equal(rewritten(2019 + 1:6 / 4, c(2019, 2020, 2020.25))$treatment[1, 1], 1)
  expect_usual_panel(rewritten(six_months + 14, six_yyyymm[3:5]))
  quarters <- seq(as.Date("2019-01-01"), by = "quarter", length.out = 6)
  expect_usual_panel(rewritten(c(paste0("2019Q", 1:4), "2020Q1", "2020Q2"), quarters[3:5]))
})

test_that("dates beside years are in calendar years, and a year names the period dated within it", {
  problem <- rewritten(2001:2006, as.Date(ISOdate(2003:2005, 1, 1)))
  expect_usual_panel(problem)
  expect_note(problem, "calendar_years", "fiscal")
  expect_usual_panel(rewritten(2001:2006, 100 * 2003:2005 + 1))
  for (day in c("-01-01", "-07-01", "-12-31")) {
    expect_usual_panel(rewritten(as.Date(paste0(2001:2006, day)), 2003:2005))
  }
  expect_refusal(rewritten(paste0(2001:2006, "/0", 2:7), as.Date(ISOdate(2003:2005, 9, 1))), "cannot be placed")
})

test_that("a date that does not say which period is refused, with a remedy that works", {
  expect_refusal(rewritten(six_yyyymm, c(2019, 2019, 2020)), "2019", "longer than one of the periods")
  expect_refusal(rewritten(six_months, c("2019Q4", "2019Q4", "2020Q1")), "longer than one of the periods")
  numbers <- as.double(six_months[3:5])
  expect_refusal(rewritten(six_months, numbers), "as.Date(x, origin = \"1970-01-01\")")
  expect_usual_panel(rewritten(six_months, as.Date(numbers, origin = "1970-01-01")))
})

test_that("a calendar date is the same in every time zone", {
  withr::local_timezone("America/Los_Angeles")
  zones <- c("UTC", "America/New_York", "Pacific/Auckland", "")
  for (days in list(six_months, six_months[[1]] + 0:5, six_months[[3]] - 14 + 7 * 0:5)) {
    for (zone in zones) {
      for (other in zones) {
        expect_usual_panel(rewritten(in_zone(days, zone), in_zone(days[3:5], other)))
      }
      converted <- .POSIXct(86400 * as.double(days))
      expect_usual_panel(rewritten(converted, in_zone(days[3:5], zone)))
      expect_usual_panel(rewritten(in_zone(days, zone), converted[3:5]))
    }
  }
  expect_usual_panel(rewritten(in_zone(six_months, "UTC"), in_zone(six_months[3:5], "America/New_York", "09")))
  expect_usual_panel(rewritten(in_zone(six_months, "UTC", "12"), six_months[3:5]))
})

test_that("periods of hours are moments", {
  hours <- in_zone("2019-09-01", "UTC") + 3600 * 0:5
  expect_usual_panel(rewritten(hours, structure(hours[3:5], tzone = "Asia/Tokyo")))
  late <- rewritten(hours, structure(hours[2:4] + 1800, tzone = "Asia/Tokyo"))
  expect_identical(late$treatment, prepare_panel()$treatment)
})

test_that("`periods` may be in another zone, in both fitters", {
  months <- in_zone(six_months, "UTC")
  expect_usual_panel(prepare_panel(rewritten_rows(months), periods = in_zone(six_months, "Asia/Tokyo")))
  rows <- clinic_rows()
  rows$year <- months[1 + (rows$year == 2017)]
  expect_same_numbers(prepare_clinics(rows, periods = in_zone(six_months[1:2], "Asia/Tokyo")), prepare_clinics())
})

test_that("a period column from two zones warns, and dates mend it", {
  rows <- rewritten_rows(in_zone(six_months, "UTC"))
  rows$year <- rows$year + 5 * 3600 * (rows$clinic %% 2)
  expect_note(prepare_panel(rows), "split_dates", "2019-09-01 05:00:00", "time zones")
  expect_usual_panel(prepare_panel(changed(rows, year = as.Date(rows$year))))
})
