both_kinds <- function(formula = y ~ rural, ...) {
  lapply(list(fit = hdid_fit, panel = hdid_panel), function(fitter) fit_patients(formula, ..., fitter = fitter))
}

test_that("both kinds have the parent class, and a fit stored without it has the same methods", {
  for (fit in both_kinds()) {
    expect_identical(class(fit)[[2]], "hdid_model")
    stored <- structure(fit, class = class(fit)[[1]])
    for (verb in list(tidy, glance, augment, coef, vcov, confint, fitted, residuals, nobs, as.matrix, printed_text)) {
      expect_identical(verb(stored), verb(fit))
    }
    expect_identical(posterior::as_draws_df(stored), posterior::as_draws_df(fit))
  }
})

test_that("both kinds predict a cell's mean without treatment, and the effect on it", {
  rows <- patient_rows(size = 400)
  for (family in names(family_formulas)) {
    tables <- lapply(both_kinds(family_formulas[[family]], rows, family = family), augment, interval = "confidence")
    shared <- c(".fitted", ".lower", ".upper", ".resid", ".std.resid", ".n", ".mean", ".untreated", ".effect")
    tables$panel <- tables$panel[tables$panel$year == 2017, ]
    for (table in tables) {
      expect_true(all(shared %in% names(table)))
      expect_identical(table$.effect != 0, table$clinic %% 2 == 0)
      expect_equal(table$.mean, tables$fit$.mean)
      # With 400 patients a cell, little of its mean is sampling error.
      expect_gt(cor(table$.untreated + table$.effect, table$.mean), 0.97)
    }
    expect_equal(mean(tables$fit$.effect) / mean(tables$panel$.effect), 1, tolerance = 0.1)
  }
})

test_that("a prediction that needs a group's own level refuses other groups and other treatments", {
  rows <- patient_rows()
  for (fit in both_kinds()) {
    expect_refusal(predict(fit, changed(rows, treated = 0), type = "untreated"), "`treated`", "differs")
    expect_refusal(predict(fit, type = "effect", interval = "confidence"), "hdid_effects()")
    others <- changed(rows, clinic = rows$clinic + 100)
    expect_warning(found <- suppressMessages(predict(fit, others, type = "effect")), "NA", class = "hdid_warning")
    expect_true(all(is.na(found)))
  }
})

test_that("a panel refuses what only two periods have", {
  panel <- both_kinds()$panel
  expect_refusal(coef(panel, component = "baseline"), "`component`", "\"change\"")
  expect_refusal(predict(panel, patient_rows(), group_data = data.frame(clinic = 1)), "`group_data`")
  expect_refusal(predict(panel, interval = "prediction"), "`interval`")
  expect_identical(coef(panel, component = "conditional"), coef(panel))
})
