# One row for each clinic and year, in no order.
lag_rows <- function() {
  rows <- withr::with_seed(2, transform(panel_rows(size = 1), x = rnorm(72))[sample(72), ])
  changed(rows, before = at_year(rows, rows$x, -1), after = at_year(rows, rows$x, 1))
}

at_year <- function(rows, values, step) {
  values[match(paste(rows$clinic, rows$patient, rows$year + step), paste(rows$clinic, rows$patient, rows$year))]
}

expect_same_terms <- function(rows, formula, by_hand, ..., prepare = prepare_panel) {
  numbers <- function(problem) lapply(list(problem$cells$n, problem$cells$mean, problem$x, problem$varying), unname)
  expect_equal(numbers(prepare(rows, formula, ...)), numbers(prepare(rows, by_hand, ...)))
}

test_that("lags, leads and differences follow each group from period to period", {
  rows <- lag_rows()
  rows$earlier <- at_year(rows, rows$x, -2)
  for (formula in c(y ~ lag(x), y ~ stats::lag(x, 1), y ~ dplyr::lag(x, n = 1, order_by = year))) {
    expect_same_terms(rows, formula, y ~ before)
  }
  expect_same_terms(rows, y ~ lead(x), y ~ after)
  expect_same_terms(rows, y ~ lag(x, k = 2), y ~ earlier)
  expect_same_terms(rows, y ~ lag(lag(x)), y ~ earlier)
  expect_same_terms(rows, y ~ diff(x), y ~ I(x - before))
  expect_same_terms(rows, y ~ c(NA, diff(x)), y ~ I(x - before))
  expect_same_terms(rows, y ~ exp(lag(x)):beds + pre(lead(x)), y ~ exp(before):beds + pre(after))
  expect_same_terms(rows, y ~ lag(x, default = 0), y ~ ifelse(year == 2001, 0, before))
  expect_same_terms(changed(rows, z = ifelse(rows$x > 0, "up", "down")), y ~ lag(z), y ~ I(before > 0))
  expect_same_terms(changed(rows, step = rows$y - at_year(rows, rows$y, -1)), diff(y) ~ 1, step ~ 1)
  expect_note(prepare_panel(rows, y ~ lag(x)), "cell_without_value", "`lag(x)`", count = 12)
})

test_that("a lag reads rows that the fit leaves out, and never skips a gap", {
  rows <- lag_rows()
  expect_same_terms(changed(rows, y = replace(rows$y, 1:5, NA)), y ~ lag(x), y ~ before)
  expect_same_terms(rows, y ~ lag(x), y ~ before, periods = 2002:2006)
  expect_same_terms(rows, y ~ lag(x), y ~ before, periods = c(2002, 2005), prepare = prepare_clinics)
  gappy <- rows[-(1:5), ]
  expect_same_terms(changed(gappy, before = at_year(gappy, gappy$x, -1)), y ~ lag(x), y ~ before)
  expect_same_terms(changed(rows, year = as.Date(paste0(rows$year, "-07-01"))), y ~ lag(x), y ~ before)
  expect_same_terms(rows[names(rows) != "x"], y ~ lag(x), y ~ before, group_data = rows[c("clinic", "year", "x")])
})

test_that("with two periods, a lag is the value before and a difference is the change", {
  expect_same_terms(clinic_rows(), y ~ lag(score), y ~ pre(score), prepare = prepare_clinics)
  expect_same_terms(clinic_rows(), y ~ diff(score), y ~ change(score), prepare = prepare_clinics)
  prepared <- prepare_clinics(formula = y ~ lag(score))
  expect_equal(read_new_clinics(prepared, clinic_rows()[144:1, ])$x, prepared$x)
})

test_that("a value that differs within a cell needs `id` or a mean, as the error says", {
  rows <- panel_rows()
  rows$before <- at_year(rows, rows$age, -1)
  expect_refusal(prepare_panel(rows, y ~ lag(age)), "`id`", "`lag(ave(age, clinic, year))`")
  expect_same_terms(rows, y ~ lag(age), y ~ before, id = "patient")
  expect_same_terms(rows, y ~ lag(ave(age, clinic, year)), y ~ before)
  adjusted <- function(casemix) prepare_panel(rows, id = "patient", casemix = casemix)$cells$mean
  expect_equal(adjusted(~ lag(age)), adjusted(~before))
})

test_that("a lag that could mean two things is refused", {
  for (formula in c(y ~ lag(x, -1), y ~ lag(x, 1:2), y ~ lag(x, clinic), y ~ diff(x, differences = 2))) {
    expect_refusal(prepare_panel(lag_rows(), formula), "`lead(x)` for a later one")
  }
  expect_refusal(prepare_panel(lag_rows(), y ~ lead(treated)), "by = \"event\"")
  expect_refusal(prepare_panel(lag_rows(), y ~ lag(y)), "assignment = \"outcomes\"")
})

test_that("R's own lag(), which moves nothing, is caught inside a term and in a column", {
  rows <- lag_rows()
  expect_refusal(prepare_panel(rows, y ~ ave(x, clinic, FUN = stats::lag)), "would change nothing")
  rows$made <- stats::lag(rows$x)
  expect_note(prepare_panel(rows, y ~ made), "unmoved_lag", "`made`")
})

test_that("the difference of a range is not one over time, and a column may be called lag", {
  rows <- changed(lag_rows(), lag = lag_rows()$x)
  expect_same_terms(rows, y ~ I(x / diff(range(x))), y ~ I(lag / (max(lag) - min(lag))))
})
