test_that("pre(), post() and change() choose how a covariate enters", {
  rows <- clinic_rows()
  prepared <- prepare_clinics(rows, y ~ pre(age) + post(log(age)) + change(score) + pre(sex) + post(area))
  expect_equal(prepared$terms$entered, c("before", "after", "change", "before", "after"))
  expect_equal(prepared$x[, 1:4], cbind(
    `pre(age)` = cell_table(rows, rows$age)[, 1], `post(log(age))` = cell_table(rows, log(rows$age))[, 2],
    `change(score)` = mean_change(rows, rows$score), `pre(sex)male` = cell_table(rows, rows$sex == "male")[, 1]
  ))
})

test_that("they work inside calls and interactions", {
  rows <- clinic_rows()
  before <- cell_table(rows, rows$age)[, 1]
  prepared <- prepare_clinics(rows, y ~ I(pre(age)^2) + pre(age):beds + pre(age):score)
  expect_equal(prepared$terms$entered, c("before", "before", "change"))
  expected <- cbind(before^2, before * cell_table(rows, rows$beds)[, 1], before * mean_change(rows, rows$score))
  expect_equal(unname(prepared$x), unname(expected))
})

test_that("pre() needs no values after", {
  rows <- clinic_rows()
  gappy <- changed(rows, age = replace(rows$age, rows$year == 2017, NA))
  expect_identical(
    prepare_clinics(gappy, y ~ pre(age))[c("x", "notes")], prepare_clinics(rows, y ~ pre(age))[c("x", "notes")]
  )
  expect_refusal(prepare_clinics(gappy, y ~ age), "`age`", "`pre()`")
})

test_that("they hold one variable", {
  for (formula in list(y ~ pre(age + beds), y ~ post(age, beds), y ~ change(age:beds))) {
    expect_refusal(prepare_clinics(formula = formula), "must hold one variable")
  }
  expect_equal(ncol(prepare_clinics(formula = y ~ pre(age * 12) + pre(I(age + beds)))$x), 2)
})
