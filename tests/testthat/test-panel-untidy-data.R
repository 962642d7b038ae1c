# One row for each clinic and year, near 10. Two of every three clinics adopt, and gain 2.
steady_rows <- function() {
  withr::local_seed(1)
  rows <- expand.grid(year = 1:8, clinic = 1:30)
  rows$treated <- as.double(rows$year >= c(4, 6, Inf)[rows$clinic %% 3 + 1])
  changed(rows, y = 10 + rnorm(30)[rows$clinic] + 2 * rows$treated + rnorm(240, 0, 0.2))
}

slipped <- function(rows, years, missing = NULL) {
  own <- rows$clinic == 3
  changed(rows, y = ifelse(own & rows$year %in% missing, NA, rows$y * ifelse(own & rows$year %in% years, 10, 1)))
}

slip_text <- function(rows, ...) {
  problem <- prepare_panel(rows, ...)
  paste(wild_cell_note(problem, problem$treatment)$text, "")
}

test_that("a slipped decimal point is named beside missing cells, beside another, and among those not eligible", {
  rows <- steady_rows()
  expect_text(slip_text(slipped(rows, 6, c(5, 7))), "`clinic` 3 in `year` 6")
  expect_text(slip_text(slipped(rows, 8, 7)), "`clinic` 3 in `year` 8")
  twice <- slip_text(slipped(rows, 6:7))
  expect_text(twice, "`year` 6", "`year` 7")
  expect_no_match(twice, "`year` 8")
  both <- rbind(cbind(rows, young = TRUE), cbind(slipped(rows, 6), young = FALSE))
  expect_text(slip_text(both, eligible = "young"), "6 among those not eligible")
})

test_that("an effect that multiplies a whole cohort's outcomes is no slip", {
  expect_no_match(slip_text(transform(steady_rows(), y = y * 10^treated)), "out of line")
})

test_that("shares and rates that lack their zeros are noticed, as counts are", {
  withr::local_seed(1)
  rows <- transform(steady_rows(), people = 1000, share = rpois(240, 3 * 0.1^treated) / 1000)
  rows <- rows[rows$share > 0, ]
  expect_note(prepare_panel(rows, share ~ 1, n = "people", family = "binomial"), "absent_zeros", "`share`")
  expect_note(prepare_panel(transform(rows, rate = 1e5 * share), rate ~ 1, n = "people"), "absent_zeros", "`rate`")
})

test_that("quarters that are written like months give a warning, whose remedy works", {
  rows <- transform(steady_rows(), year = 201701 + 100 * ((year - 1) %/% 4) + (year - 1) %% 4)
  expect_note(prepare_panel(rows), "quarters_as_months", "2017Q1")
  expect_false("warning" %in% prepare_panel(transform(rows, year = sub("0(.)$", "Q\\1", year)))$notes$level)
})

test_that("a balanced event study leaves out the groups that drop out", {
  rows <- steady_rows()
  fit <- fit_clinics(rows[!(rows$clinic %in% c(3, 6) & rows$year > 5), ])
  found <- quietly(hdid_effects(fit, "event", events = 0:3, balanced = TRUE))
  expect_identical(as.integer(found$n_groups), rep(8L, 4))
})
