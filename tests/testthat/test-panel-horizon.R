# Clinics whose outcomes only pass, half of which adopt, and then drift by `drift` a year from the start.
drifting_rows <- function(years, adopted, drift, sd = 1) {
  rows <- expand.grid(clinic = 1:40, year = years)
  rows$treated <- as.double(rows$clinic <= 20 & rows$year >= adopted)
  rows$y <- withr::with_seed(1, rnorm(nrow(rows), 0, sd)) + drift * (rows$clinic <= 20) * (rows$year - min(years))
  rows
}

test_that("a drift that goes on over long gaps is covered at M = 1", {
  fit <- fit_clinics(drifting_rows(c(2006:2010, 2015, 2020), 2015, 0.5, sd = 0.01), draws = 500)
  found <- hdid_sensitivity(fit, M = 1, estimator = "contrast")
  expect_equal(c(found$horizon, found$departure), c(7.5, 0.5), tolerance = 0.02)
  expect_equal(found$scenarios$bias, found$scenarios$estimate, tolerance = 0.02)
})

test_that("the horizon of each estimator is how far a small drift moves it", {
  fits <- lapply(c(0, 0.02), function(drift) {
    fit_clinics(drifting_rows(1:12, 11, drift), assignment = "traits", draws = 4000)
  })
  moved <- function(estimator) diff(vapply(fits, function(fit) hdid_effects(fit, estimator = estimator)$estimate, 0))
  expect_equal(moved("contrast") / 0.02, mean_horizon(fits[[1]], "individuals", "contrast"))
  # The Monte Carlo error of the model's move is about 5% of it.
  expect_equal(moved("model") / 0.02, mean_horizon(fits[[1]], "individuals", "model"), tolerance = 0.2)
})

test_that("the leads name the period that they are compared with", {
  rows <- drifting_rows(1:8, 6, 0)
  fit <- fit_clinics(rows[!(rows$clinic <= 20 & rows$year == 5), ])
  expect_output(print(hdid_effects(fit, "event")), "relative to event -2")
})

test_that("a dose's leads are in the unit of its effects, and the rows say what they assume", {
  rows <- drifting_rows(1:8, 6, 0.3)
  events <- lapply(c(1, 100), function(dose) {
    hdid_effects(fit_clinics(changed(rows, treated = dose * rows$treated), effect = "constant"), "event")
  })
  expect_equal(100 * events[[2]]$estimate, events[[1]]$estimate)
  expect_output(print(events[[1]]), "assumes a constant effect")
})

test_that("treatments and dates that may be misread give warnings", {
  rows <- panel_rows()
  doses <- changed(rows, treated = 2 - rows$treated)
  expect_note(prepare_panel(doses, effect = "constant"), "two_doses", "1 and 2", "`treated`")
  doses <- changed(rows, treated = (rows$treated + 1) * (rows$clinic < 12))
  expect_note(prepare_panel(doses, effect = "constant", anticipation = 1), "unanticipated_doses", "subtract")
  expect_note(
    prepare_panel(periods = 2001:2004, anticipation = 1), "unread_periods", "may already be reacting", "`adoption`"
  )
  later <- prepare_panel(periods = 2004:2006, effect = "exposure", randomised = TRUE)
  expect_note(later, "unread_periods", "before them")
  unknown <- changed(rows, adopted = replace(rows$adopted, rows$clinic > 8, 0))
  expect_note(prepare_panel(unknown, adoption = "adopted"), "unknown_adoption", "7 and 8", count = 2)
})
