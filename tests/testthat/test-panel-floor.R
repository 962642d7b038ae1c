# The effect of one unit is 0.5. A third of the clinics never leave the floor.
floor_rows <- function() {
  withr::local_seed(1)
  rows <- expand.grid(year = 1:8, clinic = 1:39)
  rows$rise <- (rows$year >= rep_len(c(4, 6, Inf), 39)[rows$clinic]) * (1 + rows$clinic %% 2)
  rows$wage <- 7.25 + rows$rise
  rows$y <- rnorm(39)[rows$clinic] + 0.5 * rows$rise + rnorm(312, 0, 0.3)
  rows
}

read_wage <- function(wage, ...) {
  prepare_panel(changed(floor_rows(), wage = wage), treatment = "wage", effect = "constant", ...)
}

test_that("a dose counts from its floor, whether that is shared, each group's own or rising", {
  rows <- floor_rows()
  clean <- read_wage(rows$rise)
  expect_null(clean$floor)
  for (floor in list(7.25, -3.1, 5 + rows$clinic / 10, 5.15 + 0.7 * (rows$year > 2), 7 * 1.02^rows$year)) {
    problem <- read_wage(floor + rows$rise)
    expect_equal(problem$treatment, clean$treatment)
    expect_identical(problem$treatment == 0, clean$treatment == 0)
    expect_note(problem, "dose_floor", "`wage`")
  }
  expect_equal(read_wage(2 - rows$rise)$treatment, -clean$treatment)
})

test_that("a dose is taken as it is where zero is seen, nothing stays put, or its level is evidence", {
  rows <- floor_rows()
  expect_null(read_wage(rows$wage * (rows$clinic != 3))$floor)
  expect_null(read_wage(10 + rows$y)$floor)
  expect_null(read_wage(rows$wage + rows$clinic, randomised = TRUE)$floor)
})

test_that("a dose with a floor has leads and placebos, and keeps the user's values", {
  rows <- floor_rows()
  fit <- fit_clinics(rows, treatment = "wage", effect = "constant")
  expect_equal(unname(coef(fit)), unname(coef(fit_clinics(rows, treatment = "rise", effect = "constant"))))
  expect_equal(hdid_effects(fit, by = "event")$event, c(-5:-2, 0:4))
  expect_identical(quietly(hdid_placebo(fit, reps = 2, draws = 20, warmup = 20, cores = 1))$untreated, 13L)
  expect_equal(augment(fit)$.treatment, rows$wage)
  expect_equal(predict(fit, newdata = rows), predict(fit))
})

test_that("where no floor is found, the advice is to subtract it", {
  rows <- floor_rows()
  rows$wage <- rows$wage * (rows$clinic != 3)
  fit <- fit_clinics(rows, treatment = "wage", effect = "constant", draws = 20)
  expect_refusal(hdid_placebo(fit, cores = 1), "subtract that")
  expect_text(printed_text(hdid_effects(fit, by = "event")), "subtract that")
})
