test_that("the fit's own data give the fit's own columns", {
  rows <- changed(clinic_rows(clinics = 30), arm = c("b", "a")[clinic_rows(clinics = 30)$treated + 1])
  rows$y[c(1, 40)] <- NA
  prepared <- prepare_clinics(
    rows, y ~ age * sex + area + pre(score), treatment = c("arm", "score"), treated = c(arm = "a")
  )
  expect_equal(read_new_clinics(prepared, rows), c(prepared$cells["groups"], prepared[c("treatment", "x")]))
})

test_that("a few groups are transformed as in the fit, without the outcome", {
  rows <- clinic_rows()
  limit <- 200
  prepared <- prepare_clinics(rows, y ~ poly(age, 2) + area + I(scale(beds)^2) + I(age > median(age)) +
    log(pre(age)) + post(scale(score)) + I(beds > limit))
  new <- read_new_clinics(prepared, rows[rows$clinic %in% c(2, 5), names(rows) != "y"])
  expect_equal(new$groups, c(2, 5))
  expect_equal(new$x, prepared$x[c(2, 5), ])
})

test_that("a treatment need not vary, and keeps its coding", {
  rows <- changed(clinic_rows(), treated = c("control", "drug")[clinic_rows()$treated + 1])
  prepared <- prepare_clinics(rows, treatment = c("treated", "score"))
  new <- read_new_clinics(prepared, changed(rows, treated = "drug", score = 3, y = NA))
  expect_equal(new$treatment, cbind(treated = rep(1, 12), score = 0))
  expect_refusal(read_new_clinics(prepared, changed(rows, treated = "other")), "\"other\"", "\"drug\"")
})

test_that("one row per group is enough where nothing enters as a change", {
  prepared <- prepare_clinics(formula = y ~ beds + area + pre(age))
  new <- read_new_clinics(prepared, data.frame(treated = c(TRUE, FALSE), beds = 5:6, area = "town", age = c(50, NA)))
  expect_equal(new$treatment, cbind(treated = 1:0))
  expect_equal(new$x, cbind(beds = 5:6, arearural = 0, areatown = 1, `pre(age)` = c(50, NA)))
  expect_refusal(read_new_clinics(prepare_clinics(), data.frame(treated = 1, beds = 5, age = 50)), "`year`", "`age`")
})

test_that("a second table is joined, and counts weigh the rows", {
  rows <- changed(clinic_rows(), met = 1:3, missed = 0:3)
  table <- unique(rows[c("clinic", "beds")])
  rows$beds <- NULL
  prepared <- prepare_clinics(rows, cbind(met, missed) ~ age + beds, group_data = table, family = "binomial")
  expect_equal(read_new_clinics(prepared, rows, table)$x, prepared$x)
})

test_that("new data that do not fit the recipe are refused", {
  rows <- clinic_rows()
  prepared <- prepare_clinics(rows, y ~ age + beds + area)
  expect_refusal(read_new_clinics(prepared, rows[names(rows) != "age"]), "`age`", "`newdata`")
  expect_refusal(read_new_clinics(prepared, changed(rows, area = "sea")), "\"sea\"")
  expect_refusal(read_new_clinics(prepared, changed(rows, age = "old")), "`age` is text")
  expect_refusal(read_new_clinics(prepared, changed(rows, beds = rows$year)), "`beds` was fixed")
  expect_refusal(read_new_clinics(prepared, changed(rows, year = 1)), "2008 and 2017")
})
