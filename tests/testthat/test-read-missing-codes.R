codes_in <- function(x) {
  if (may_hold_codes(range(x), x)) bare_missing_codes(x) else numeric()
}

ages <- round(stats::qnorm(stats::ppoints(500), 50, 10))

test_that("usual codes that stand apart are found, at either end and together", {
  expect_equal(codes_in(c(ages, 999)), 999)
  expect_equal(codes_in(c(ages, rep(99, 8))), 99)
  expect_equal(codes_in(c(ages, 777, 999, -99)), c(-99, 777, 999))
  expect_equal(codes_in(c(ages, rep(-1, 5))), -1)
  expect_equal(codes_in(c(ages - 50, -999)), -999)
  expect_equal(codes_in(c(rep(1:5, 40), 7, 9, 9, 9)), c(7, 9))
  expect_equal(codes_in(c(rep(0:1, 40), 99)), 99)
  expect_equal(codes_in(c(1000 * 0:80, -99)), -99)
  expect_equal(codes_in(c(ages / 2, rep(99.90000153, 3))), 99.90000153)
})

test_that("real values at the end of a scale or in a long tail are left alone", {
  for (real in list(
    scores = c(pmin(ages + 20, 95), 99, 99, 99), old = c(65:96, 99), top_coded = c(18:98, rep(99, 40)),
    tail = c(round(stats::qlnorm(stats::ppoints(200), 2, 1.2)), 999),
    count = c(stats::qpois(stats::ppoints(900), 1), 9), regions = rep(c(1:5, 7, 8), 20), signs = rep(c(-1, 1), 50),
    steps = rep(-1:1, 30), doses = rep(c(0, 10, 50, 99), 30), change = c(-9, -4:12), few = c(1, 2, 3, 99)
  )) {
    expect_length(codes_in(real), 0)
  }
})

test_that("no column of R's own data sets, nor of the package's, raises an alarm", {
  tables <- c(Filter(is.data.frame, as.list(as.environment("package:datasets"))), list(pcmh, pcmh_survey))
  columns <- Filter(is.numeric, unlist(lapply(tables, as.list), recursive = FALSE))
  expect_gt(length(columns), 100)
  expect_length(unlist(lapply(columns, function(x) codes_in(as.double(x[!is.na(x)])))), 0)
})

test_that("labels that say there was no answer are told from labels that only mention it", {
  absent <- c(
    "Missing", "-9. Refused", "Don\u2019t know", "DK/NA", "N/A", "Not applicable", "Prefer not to say",
    "Unknown or not reported", "Missing: not asked"
  )
  real <- c("Missing teeth", "None", "No", "Refused treatment", "Native", "Knows", "Declined", "Missing organ")
  column <- structure(1, labels = stats::setNames(seq_along(c(absent, real)), c(absent, real)))
  expect_named(labelled_missing_codes(column), absent)
})
