test_that("nines, powers of ten and far years mean never on any calendar", {
  for (periods in list(2001:2006, six_yyyymm, 100 * six_yyyymm + 1)) {
    for (code in c(99, 999, 9998, 9999, 10000, 3000, 99999, 999999, 99991231)) {
      expect_usual_panel(rewritten(periods, c(periods[3:5], code)))
    }
  }
  expect_note(rewritten(six_yyyymm, c(six_yyyymm[3:5], 10000)), "never_code", "10000", count = 6)
  expect_usual_panel(rewritten(six_yyyymm, c(six_yyyymm[3:5], 2099)))
  for (code in c("9999-12-31", "31/12/9999", "2999-01-01", "2099-12-31", "0000-00-00", "9999", "Not yet")) {
    expect_usual_panel(rewritten(format(six_months), c(format(six_months[3:5]), code)))
  }
  expect_usual_panel(rewritten(six_months, c(six_months[3:5], as.Date("9999-12-31"))))
  expect_usual_panel(rewritten(six_months, c(six_months[3:5], .Date(Inf))))
  expect_usual_panel(prepare_panel(rewritten_rows(letters[1:6], c("c", "d", "e", "999")),
                                   adoption = "adopted", periods = letters[1:6]))
})

test_that("a value label may say never", {
  rows <- rewritten_rows(1:6, c(3:5, -1))
  rows$adopted <- structure(rows$adopted, labels = c("Never treated" = -1), class = "haven_labelled")
  expect_usual_panel(prepare_panel(rows, adoption = "adopted"))
})

test_that("a likely code before the periods means never, with a warning", {
  for (code in c("1900-01-01", "1899-12-30", "1970-01-01", "1960-01-01", "1753-01-01", "0001-01-01")) {
    expect_usual_panel(rewritten(six_months, c(six_months[3:5], as.Date(code))), "never_code")
    expect_usual_panel(rewritten(format(six_months), c(format(six_months[3:5]), code)), "never_code")
  }
  for (code in c(-1, -9, -999, 1900)) {
    expect_usual_panel(rewritten(2001:2006, c(2003:2005, code)), "never_code")
  }
  expect_usual_panel(rewritten(1:6, c(3:5, -99)), "never_code")
  expect_usual_panel(rewritten(21001:21006, c(21003:21005, 9999)), "never_code")
})

test_that("early dates that may be real stay early", {
  always <- function(problem) sum(problem$treatment[, 1])
  expect_equal(always(rewritten(101:106, c(103:105, 99))), 6)
  expect_equal(always(rewritten(1:6, c(3:5, -1))), 6)
  expect_equal(always(rewritten(2001:2006, c(2003:2005, 1970))), 6)
  expect_equal(always(rewritten(2001:2006, c(2003:2005, -Inf))), 6)
  years <- as.Date(ISOdate(1973:1978, 1, 1))
  expect_equal(always(rewritten(years, c(years[3:5], as.Date("1970-01-01")))), 6)
  beside_na <- rewritten(six_months, c(as.Date("1900-01-01"), six_months[4:5]))
  expect_equal(always(beside_na), 2)
  expect_identical(warnings_of(beside_na), "early_adoption")
  expect_identical(warnings_of(rewritten(six_yyyymm, c(1, six_yyyymm[4:5]))), "early_adoption")
})

test_that("a time zone's offset is not a far year", {
  for (offset in c("+0000", "+1000")) {
    expect_usual_panel(rewritten(six_months, paste0(six_months[3:5], "T00:00:00", offset)))
  }
})
