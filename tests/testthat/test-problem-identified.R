with_noise <- function(rows, count) {
  rows[paste0("x", seq_len(count))] <- withr::with_seed(3, replicate(count, rnorm(nrow(rows)), simplify = FALSE))
  rows
}

test_that("a treatment that the covariates determine is refused, naming only those", {
  rows <- changed(clinic_rows(), region = letters[clinic_rows()$clinic %% 4 + 1], name = LETTERS[clinic_rows()$clinic])
  expect_refusal(prepare_clinics(rows, y ~ age + region + beds), "`treated` is determined exactly by `region`.")
  expect_refusal(prepare_clinics(rows, y ~ age + name), "by `name`.")
  expect_refusal(prepare_clinics(rows, y ~ pre(treated)), "by `pre(treated)`.")
  expect_refusal(
    prepare_clinics(rows, y ~ age + pre(score) + post(score), treatment = "score"), "by `pre(score)` and `post(score)`."
  )
})

test_that("more candidates than groups are accepted", {
  for (count in c(10, 11, 12, 200)) {
    rows <- with_noise(clinic_rows()[c("y", "clinic", "year", "treated")], count)
    expect_equal(dim(prepare_clinics(rows, y ~ .)$x), c(12, count))
  }
  rows$job <- withr::with_seed(4, sample(letters, 144, replace = TRUE))
  expect_equal(prepare_clinics(rows, y ~ job + factor(round(x1 * 5)))$terms$entered, c("change", "change"))
})

test_that("among more candidates than groups, a few that determine the treatment are still found", {
  rows <- with_noise(clinic_rows(clinics = 40)[c("y", "clinic", "year", "treated")], 60)
  expect_refusal(prepare_clinics(changed(rows, arm = 1 - rows$treated), y ~ .), "by `arm`.")
  split <- changed(rows, north = rows$clinic %% 4 == 0, south = rows$clinic %% 4 == 2)
  expect_refusal(prepare_clinics(split, y ~ .), "by `north` and `south`.")
})

test_that("collinear treatments are refused", {
  rows <- clinic_rows()
  rows <- changed(rows, control = 1 - rows$treated, sum = rows$treated + rows$beds)
  expect_refusal(
    prepare_clinics(rows, treatment = c("treated", "score", "control")), "`treated` and `control` are collinear"
  )
  expect_refusal(prepare_clinics(rows, treatment = c("treated", "sum")), "by `beds`, given the other treatments")
})

test_that("a copy of the outcome among the covariates is refused", {
  expect_refusal(
    prepare_clinics(changed(clinic_rows(), mmol = clinic_rows()$y / 38.67), y ~ age + mmol), "`mmol` is a copy"
  )
})
