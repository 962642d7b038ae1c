# The cells in which the three cohorts adopt, if each does so within the period before its first whole one.
just_before <- cbind(1:6, rep(2:4, each = 2))

expect_left_out <- function(problem) {
  expect_equal(problem$cells$n, replace(prepare_panel()$cells$n, just_before, 0))
  expect_equal(problem$treatment, prepare_panel()$treatment)
  testthat::expect_identical(warnings_of(problem), "partly_treated")
}

test_that("a partly treated period is left out, however it is written", {
  for (share in c(0.1, 0.5, 0.9)) {
    expect_left_out(rewritten(2001:2006, 2002:2004 + share))
    expect_left_out(rewritten(1:6, 2:4 + share))
  }
  expect_left_out(rewritten(2001:2006, as.Date(ISOdate(2002:2004, 7, 1))))
  expect_left_out(rewritten(2001:2006, 100 * 2002:2004 + 7))
  expect_left_out(rewritten(six_yyyymm, six_months[2:4] + 29))
  expect_left_out(rewritten(six_months, six_months[2:4] + 1))
  expect_left_out(rewritten(six_months[[1]] + 7 * 0:5, six_months[[1]] + 7 * 1:3 + 6))
})

test_that("months that are dated by their last day start on their first", {
  ends <- seq(six_months[[2]], by = "month", length.out = 6) - 1
  expect_usual_panel(rewritten(ends, six_months[3:5]))
  expect_usual_panel(rewritten(ends))
  expect_left_out(rewritten(ends, six_months[2:4] + 14))
})

test_that("the effect is that of the whole periods, and the fit can be updated", {
  rows <- rewritten_rows(2001:2006, 2002:2004 + 0.5)
  share <- pmin(pmax(rows$year + 1 - rows$adopted, 0), 1)
  rows$y <- rows$clinic + sin(rows$year) + c(-1, 1) + 2 * replace(share, is.na(share), 0)
  fit <- quietly(hdid_panel(
    y ~ 1, rows, "clinic", "year", adoption = "adopted", chains = 1, draws = 50, warmup = 50, seed = 1, cores = 1
  ))
  expect_equal(hdid_effects(fit, estimator = "contrast")$estimate, 2)
  expect_equal(quietly(update(fit, anticipation = 1))$data$cells$n, prepare_panel()$cells$n)
})

test_that("each remedy keeps the period", {
  expect_usual_panel(rewritten(2001:2006, 2002:2004 + 0.5, anticipation = 1))
  expect_usual_panel(rewritten(2001:2006, ceiling(2002:2004 + 0.5)))
})

test_that("a last period that is partly treated is no control", {
  problem <- rewritten(2001:2006, c(2003, 2004, 2006.5))
  expect_equal(which(problem$cells$n == 0), 65:66)
  expect_refusal(rewritten(2001:2006, rep(2006.5, 3)), "only partly treated")
})

test_that("a date in a gap between periods loses nothing", {
  expect_usual_panel(rewritten(c(2001, 2002, 2004:2007), c(2003, 2005, 2006)))
  expect_usual_panel(rewritten(2000 + 5 * 1:6, 2000 + 5 * 3:5 - 1), "adoption_between_periods")
  surveys <- six_months[[1]] + c(0, 100, 330, 500, 800, 1000)
  expect_usual_panel(rewritten(surveys, surveys[3:5] - 10))
})

test_that("the only baseline is kept, with a warning", {
  problem <- rewritten(2001:2006, rep(2001.5, 3))
  expect_true(all(problem$cells$n > 0))
  expect_identical(warnings_of(problem), "adoption_between_periods")
  expect_note(problem, "adoption_between_periods", "biased", "add earlier periods")
})
