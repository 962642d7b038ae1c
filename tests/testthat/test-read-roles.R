test_that("a misspelled column is refused with the nearest name", {
  expect_refusal(prepare_clinics(group = "Clinic"), "`group`", "Did you mean `clinic`?")
  expect_refusal(prepare_clinics(period = "yaer"), "Did you mean `year`?")
  expect_refusal(prepare_clinics(treatment = c("score", "treatd")), "Did you mean `treated`?")
  expect_refusal(prepare_clinics(id = "patients"), "Did you mean `patient`?")
})

test_that("arguments of the wrong kind are refused by name", {
  rows <- clinic_rows()
  expect_refusal(hdid_fit(y ~ 1, rows, period = "year"), "`group` and `treatment` must be given")
  expect_refusal(prepare_clinics(as.matrix(rows)), "`data` must be a data frame")
  expect_refusal(prepare_clinics(rows[0, ]), "no rows")
  expect_refusal(prepare_clinics(group = clinic), "`group`", "in quotes")
  for (bad in list(1, NULL, NA_character_, "", c("clinic", "area"), rows$clinic, ~clinic)) {
    expect_refusal(prepare_clinics(group = bad), "`group` must be")
  }
  expect_refusal(prepare_clinics(treatment = character()), "`treatment` must be")
  expect_refusal(prepare_clinics(treated = c("a", "b")), "`treated` must be")
  expect_refusal(prepare_clinics(treated = c(treatd = 1)), "Did you mean `treated`?")
})

test_that("a column has one role", {
  expect_refusal(prepare_clinics(treatment = "year"), "`year` is named twice")
  expect_refusal(prepare_clinics(treatment = c("score", "score")), "`score` is named twice")
})

test_that("`n`, `sd`, `id` and the family must agree", {
  cells <- clinic_summaries(clinic_rows())
  expect_refusal(prepare_clinics(cells, sd = "spread"), "`sd` needs `n`")
  expect_refusal(prepare_clinics(cells, n = "size", sd = "spread", id = "beds"), "`id` cannot")
  expect_refusal(prepare_clinics(cells, n = "size", sd = "spread", family = "binomial"), "`sd` has no use")
})

test_that("a file read with the wrong separator is recognised", {
  expect_refusal(prepare_clinics(utils::read.csv(text = "clinic;year;y\n1;2008;3")), "only one column", "`sep`")
})
