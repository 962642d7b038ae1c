test_that("a term that reads across groups or against time is refused, in both fitters", {
  previous <- function(x) c(NA, x[-length(x)])
  centred <- function(x) as.double(stats::filter(x, rep(1, 3), circular = TRUE))
  for (formula in c(y ~ previous(age), y ~ cumsum(age), y ~ centred(age), y ~ c(0, diff(age)), cumsum(y) ~ 1)) {
    expect_refusal(prepare_panel(formula = formula), "depends on the order of the rows", "`lag(x)`")
    expect_refusal(prepare_clinics(formula = formula), "depends on the order of the rows")
  }
  expect_refusal(prepare_panel(panel_rows(size = 1), y ~ ave(age, clinic, FUN = previous)), "order of the rows")
})

test_that("a running total within groups is kept only if its rows are whole and in order of time", {
  rows <- panel_rows(size = 1)
  formula <- y ~ ave(age, clinic, FUN = cumsum)
  by_hand <- prepare_panel(changed(rows, total = ave(rows$age, rows$clinic, FUN = cumsum)), y ~ total)
  expect_equal(unname(prepare_panel(rows, formula)$varying), unname(by_hand$varying))
  expect_equal(unname(prepare_panel(rows[order(rows$year), ], formula)$varying), unname(by_hand$varying))
  expect_refusal(prepare_panel(rows[72:1, ], formula), "order of the rows")
  expect_refusal(prepare_panel(changed(rows, y = replace(rows$y, 2, NA)), formula), "order of the rows")
})

test_that("the user's own functions of each row, or of all, pass", {
  standardised <- function(x) (x - mean(x)) / stats::sd(x)
  expect_equal(
    unname(prepare_panel(formula = y ~ standardised(age))$varying),
    unname(prepare_panel(formula = y ~ scale(age))$varying)
  )
})
