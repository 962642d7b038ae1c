test_that("only a refit's new warnings are passed on, once for each kind", {
  note <- function(kind, level, text) new_notes(kind, level, 1, text)
  original <- list(notes = note("dropped", "warning", "Old."))
  refit <- function(text) {
    list(notes = rbind(original$notes, note("mixing", "warning", text), note("other", "message", "Aside.")))
  }
  warning <- expect_warning(
    warn_of_new_notes(list(refit("First."), refit("Second.")), original, "Heading:"),
    class = "hdid_warning"
  )
  expect_identical(conditionMessage(warning), "Heading:\n* First.")
  expect_silent(warn_of_new_notes(list(original), original, "Heading:"))
})

test_that("a progress bar changes no result", {
  expect_identical(each_with_progress(c(a = 1, b = 2), sqrt, TRUE, "Fitting"), list(a = 1, b = sqrt(2)))
})

test_that("a comparison names the method that mixed badly", {
  fit <- suppressWarnings(fit_for_reading(y ~ x1 + x2, draws = 30))
  expect_warning(comparison <- hdid_compare(fit, "null"), "\"null\"", class = "hdid_warning")
  expect_text(printed_text(comparison), "Fits with warnings: null")
})
