# The same patients twice, less a few who are lost.
cohort_rows <- function(lost = c(7, 20, 33, 94)) {
  rows <- clinic_rows()
  rows[rows$year == 2017, c("age", "sex")] <- rows[rows$year == 2008, c("age", "sex")]
  rows[-lost, ]
}

prepare_cohort <- function(rows, formula = y ~ age) {
  prepare_clinics(rows, formula, id = "patient")
}

test_that("a trait enters as its mean before when individuals are lost or join, and says so", {
  for (rows in list(cohort_rows(), cohort_rows(c(1, 14, 27)))) {
    prepared <- prepare_cohort(rows)
    expect_equal(c(prepared$x), cell_table(rows, rows$age)[, 1])
    expect_equal(prepared$terms$entered, "before")
    expect_note(prepared, "individual_trait", "`patient`", "`change(age)`")
  }
})

test_that("so do categories, transformations and interactions of traits, and a trait with gaps", {
  rows <- cohort_rows()
  rows$age[[2]] <- NA
  rows$sex[[3]] <- ""
  prepared <- prepare_cohort(rows, y ~ sex + log(age) + age:beds + I(age * pre(score)))
  expect_equal(prepared$terms$entered, rep("before", 4))
})

test_that("an age that moves on with the years is a trait", {
  rows <- cohort_rows()
  older <- changed(rows, age = rows$age + rows$year - 2008)
  expect_same_numbers(prepare_cohort(older, y ~ age + I(age^2)), prepare_cohort(rows, y ~ age + I(age^2)))
})

test_that("what does change, or is asked to, still enters as its change", {
  rows <- cohort_rows()
  expect_equal(c(prepare_cohort(rows, y ~ change(age))$x), mean_change(rows, rows$age))
  expect_equal(prepare_cohort(rows, y ~ score + I(age * (year > 2010)))$terms$entered, rep("change", 2))
  expect_equal(prepare_cohort(clinic_rows()[-7, ], y ~ age + sex)$terms$entered, rep("change", 2))
  expect_equal(prepare_clinics(rows, y ~ age)$terms$entered, "change")
})

test_that("where most individuals are seen once, the change is one of case mix and stays", {
  rows <- cohort_rows()
  newcomer <- rows$year == 2017 & rows$patient > 2
  rows <- changed(rows, patient = rows$patient + 10 * newcomer, age = rows$age + newcomer * rows$clinic)
  expect_equal(c(prepare_cohort(rows)$x), mean_change(rows, rows$age))
})

test_that("new data are read as the trait entered, with or without `id` and periods", {
  rows <- cohort_rows()
  prepared <- prepare_cohort(rows)
  expect_equal(read_new_clinics(prepared, rows[names(rows) != "patient"])$x, prepared$x)
  expect_equal(c(read_new_clinics(prepared, data.frame(treated = 0:1, age = c(50, 70)))$x), c(50, 70))
})

test_that("traits are recognised over any number of unevenly spaced periods", {
  rows <- expand.grid(patient = 1:4, clinic = 1:3, year = c(2000, 2001, 2005))[-c(14, 30), ]
  rows <- changed(rows, age = rows$patient * rows$clinic + rows$year, weight = rows$patient * rows$year)
  periods <- index_periods(find_periods(rows, "year"), 1:3, "year")
  index <- index_cells(rows, new_roles("clinic", "year", NULL, id = "patient"), periods)
  is_one <- function(name) is_trait_of_cohort(new_term(name, list(as.name(name)), FALSE), index, link_rows(index))
  expect_true(is_one("age"))
  expect_false(is_one("weight"))
})

test_that("where many come and go, a trait's change enters beside its level", {
  rows <- cohort_rows()
  newcomer <- rows$year == 2017 & rows$patient > 4
  rows <- changed(rows, patient = rows$patient + 10 * newcomer, age = rows$age + newcomer * rows$clinic)
  prepared <- prepare_cohort(rows)
  expect_equal(prepared$x, cbind(age = cell_table(rows, rows$age)[, 1], "change(age)" = mean_change(rows, rows$age)))
  expect_note(prepared, "individual_trait", "enters too")
  expect_equal(read_new_clinics(prepared, rows)$x, prepared$x)
  expect_identical(describe_entered(prepared), "before and change")
})
