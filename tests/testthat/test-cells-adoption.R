with_starts <- function(starts, name = "arm", periods = c(2008, 2017)) {
  rows <- clinic_rows()
  rows[[name]] <- starts[rows$clinic %% length(starts) + 1]
  changed(rows, year = periods[(rows$year == 2017) + 1])
}

test_that("first treated years are refused, however never is coded, with both remedies", {
  for (never in list(0, -1, 9999, 10000, 3000, Inf, NA, 2030, c(0, 2020))) {
    expect_refusal(
      prepare_clinics(with_starts(c(2017, never)), treatment = "arm"),
      "`arm`", "2017", "hdid_panel()", "adoption = \"arm\"", "arm <= 2017"
    )
  }
})

test_that("they are recognised against dates, months and counted periods", {
  refused <- function(starts, name, periods) {
    expect_refusal(prepare_clinics(with_starts(starts, name, periods), treatment = name), "first treated", "adoption")
  }
  refused(c(2012, 0), "arm", as.Date(c("2008-06-30", "2017-06-30")))
  refused(c(201206, 0), "arm", c(200806, 201706))
  refused(c(2012, 0), "first_treat", c("pre", "post"))
  refused(c(2, 0), "first.treat", 1:2)
  refused(c(4, 10000), "G", 3:4)
  refused(as.Date(c("2012-01-01", NA)), "arm", c(2008, 2017))
})

test_that("the indicator that the error offers gives the right fit", {
  rows <- with_starts(c(2012, NA, 2017, 2020))
  message <- conditionMessage(expect_error(prepare_clinics(rows, treatment = "arm")))
  rows$on <- eval(str2lang(regmatches(message, regexpr("!is.na[^`]+", message))), rows)
  expect_same_numbers(prepare_clinics(rows, treatment = "on"), prepare_clinics())
})

test_that("values that may be either give a warning, and doses none", {
  notes_of <- function(...) prepare_clinics(with_starts(...), treatment = "arm")$notes$kind
  expect_equal(notes_of(c(0, 2), periods = 1:2), "possible_adoption")
  expect_equal(notes_of(c(0, 2012), periods = 0:1), "possible_adoption")
  for (doses in list(c(0, 2000), c(0, 1000, 2000, 4000), 0:3, c(2010, 3500, 5200, 8000), c(0, 3010.5))) {
    expect_length(notes_of(doses), 0)
  }
  expect_length(notes_of(0:1, periods = 0:1), 0)
  expect_length(notes_of(0:2, periods = 1:2), 0)
})

test_that("`I()` and `treated` say that the values are meant", {
  rows <- with_starts(c(2017, 0))
  expect_equal(c(prepare_clinics(changed(rows, arm = I(rows$arm)), treatment = "arm")$treatment), rep(c(0, 2017), 6))
  expect_same_numbers(prepare_clinics(rows, treatment = "arm", treated = 2017), prepare_clinics())
})

test_that("a treatment coded 1 and 2 says which is treated, until `treated` settles it", {
  rows <- with_starts(1:2)
  expect_note(prepare_clinics(rows, treatment = "arm"), "treated_level", "2 counts as treated", "`treated = 1`")
  settled <- prepare_clinics(rows, treatment = "arm", treated = 1)
  expect_same_numbers(settled, prepare_clinics())
  expect_equal(nrow(settled$notes), 0)
})

test_that("years with a fraction, and dates written as numbers, are recognised too", {
  rows <- clinic_rows()
  coded <- function(values, name = "arm") {
    rows[[name]] <- values[rows$treated + 1]
    prepare_clinics(rows, treatment = name)
  }
  for (values in list(c(9999, 2012.5), c(0, 2012.25), c(99991231, 20120601), c(0, 201206))) {
    expect_refusal(coded(values), "first treated")
  }
  expect_identical(nrow(coded(c(0, 2000), "grant_per_year")$notes), 0L)
  expect_identical(nrow(coded(c(1990.5, 2010.7))$notes), 0L)
})
