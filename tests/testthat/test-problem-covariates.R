test_that("a missing covariate does not discard the row's outcome", {
  rows <- clinic_rows()
  rows$age[c(1, 30)] <- NA
  rows$beds[rows$clinic == 4 & rows$year == 2008] <- NA
  prepared <- prepare_clinics(rows)
  expect_equal(prepared$cells, prepare_clinics()$cells)
  expect_equal(prepared$x, cbind(age = mean_change(rows, rows$age), beds = prepare_clinics()$x[, "beds"]))
  expect_note(prepared, "missing_covariate", "`age`", "`beds`", count = c(2, 6))
})

test_that("a covariate that is static in all but a few groups is reported", {
  rows <- clinic_rows()
  rows$beds[rows$clinic == 7 & rows$year == 2017] <- 1
  rows$area[rows$clinic == 2][1] <- "city"
  prepared <- prepare_clinics(rows, y ~ beds + area)
  expect_equal(prepared$terms$entered, c("change", "change"))
  expect_note(prepared, "nearly_static", "1 group (7) of 12", "`pre(beds)`", "`pre(area)`", count = c(1, 1))
  expect_equal(nrow(prepare_clinics(rows, y ~ change(beds) + pre(area))$notes), 0)
})

test_that("rounding does not turn a static covariate into a change", {
  rows <- clinic_rows()
  rows$beds <- rows$beds * (1 + 2e-16 * (rows$year == 2017))
  expect_equal(prepare_clinics(rows, y ~ beds)$terms$entered, "as is")
  expect_equal(prepare_clinics(rows, y ~ poly(beds, 3))$terms$entered, "as is")
})

test_that("a covariate whose group means never change enters as those means, like its summaries", {
  rows <- clinic_rows()
  rows$age[rows$year == 2017] <- rows$age[rows$year == 2008]
  prepared <- prepare_clinics(rows)
  expect_same_numbers(prepared, prepare_clinics(clinic_summaries(rows), n = "size", sd = "spread"))
  expect_note(prepared, "unchanged_mean", "`age`")
})
