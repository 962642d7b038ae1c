test_that("pairs and singles are summarised apart, at any overlap", {
  rows <- clinic_rows()
  # In clinic j, the first j - 1 patients come back.
  rows$patient <- rows$patient + 100 * (rows$year == 2017 & rows$patient >= rows$clinic)
  matched <- prepare_clinics(rows, id = "patient")$matched
  wide <- merge(rows[rows$year == 2008, ], rows[rows$year == 2017, ], by = c("clinic", "patient"), all = TRUE)
  moments <- function(x) if (length(x) == 0) c(0, 0, 0) else c(length(x), mean(x), sum((x - mean(x))^2))
  for (j in 1:8) {
    own <- wide[wide$clinic == j, ]
    before <- own$y.x[!is.na(own$y.x + own$y.y)]
    change <- stats::na.omit(own$y.y - own$y.x)
    row <- function(part, columns) unlist(matched[[part]][j, columns], use.names = FALSE)
    single <- function(period) vapply(in_period(matched$single, period), `[[`, 0, j, USE.NAMES = FALSE)
    expect_equal(single(1), moments(own$y.x[is.na(own$y.y)]))
    expect_equal(single(2), moments(own$y.y[is.na(own$y.x)]))
    expect_equal(row("pairs", c("n", "mean_before", "ss_before")), moments(before))
    expect_equal(row("pairs", c("n", "mean_change", "ss_change")), moments(change))
    expect_equal(row("pairs", "cross"), sum((before - mean(before)) * (change - mean(change))))
  }
})

test_that("ids are matched within a group, whatever their type", {
  rows <- clinic_rows()
  expected <- prepare_clinics(rows, id = "patient")
  expect_equal(expected$matched$pairs$n, rep(6, 12))
  expect_equal(expected$cells, prepare_clinics(rows)$cells)
  for (ids in list(paste(rows$clinic, rows$patient), factor(letters[rows$patient]), 1e15 + rows$patient)) {
    expect_same_numbers(prepare_clinics(changed(rows, patient = ids), id = "patient"), expected)
  }
})

test_that("a missing id or outcome leaves the other row as a single", {
  rows <- clinic_rows()
  rows$patient[c(1, 7)] <- NA
  rows$y[13] <- NA
  prepared <- prepare_clinics(rows, id = "patient")
  expect_equal(prepared$matched$pairs$n[1:3], c(5, 5, 6))
  expect_equal(prepared$matched$single$n[1:3, 2], c(1, 1, 0))
  expect_note(prepared, "missing_id", count = 2)
})

test_that("ids that never recur are reported, and the data are unmatched", {
  prepared <- prepare_clinics(changed(clinic_rows(), patient = 1:144), id = "patient")
  expect_same_numbers(prepared, prepare_clinics())
  expect_note(prepared, "no_pairs", "`patient`")
})

test_that("a repeated id, or one split by case, is refused", {
  rows <- changed(clinic_rows(), patient = letters[clinic_rows()$patient])
  with_id <- function(at, id) prepare_clinics(changed(rows, patient = replace(rows$patient, at, id)), id = "patient")
  expect_refusal(with_id(14, "a"), "repeats", "\"a\"", "1 group (2)")
  expect_refusal(with_id(7, "A"), "case or spaces", "\"A\"")
  expect_equal(with_id(c(1, 7), "A")$matched$pairs$n, rep(6, 12))
})
