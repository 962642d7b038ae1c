fit_here <- function(rows, formula = y ~ age + beds, ...) {
  quietly(hdid_panel(formula, rows, "clinic", "year", ..., chains = 1, draws = 50, warmup = 50, seed = 1))
}

test_that("a new method or setting needs no data, and equals a fresh fit", {
  fit <- fit_here(panel_rows(), treatment = "treated")
  updated <- quietly(update(fit, method = "full"))
  expect_identical(updated$draws, fit_here(panel_rows(), treatment = "treated", method = "full")$draws)
  expect_identical(updated$call[[1]], quote(hdid_panel))
  expect_refusal(update(fit, sampler = "gibbs"), "only two periods")
  expect_refusal(update(fit, efect = "constant"), "`effect`")
  expect_refusal(update(fit, effect = "constant"), "needs the data")
})

test_that("any other change reads the data again, with the arguments as they were", {
  rows <- panel_rows()[-(1:2), ]
  rows$age[rows$clinic == 2 & rows$year == 2002] <- NA
  rows$beds[rows$clinic == 8] <- NA
  column <- "adopted"
  early <- 1
  fit <- quietly(hdid_panel(y ~ age + beds, rows, "clinic", "year",
    adoption = column, anticipation = early, id = "patient", chains = 1, draws = 50, warmup = 50, seed = 1
  ))
  column <- early <- NULL
  rows <- rows[rev(seq_len(nrow(rows))), ]
  updated <- quietly(update(fit, . ~ . + area, effect = "exposure"))
  fresh <- fit_here(
    rows, y ~ age + beds + area,
    adoption = "adopted", anticipation = 1, id = "patient", effect = "exposure"
  )
  expect_identical(updated$draws, fresh$draws)
  switched <- quietly(update(fit, treatment = "treated"))
  expect_equal(unname(switched$draws), unname(fit$draws))
})

test_that("a setting in the formula keeps its fitted value", {
  rows <- panel_rows()
  cutoff <- 0
  fit <- quietly(hdid_panel(I(y > cutoff) ~ 1, rows, "clinic", "year", "treated", draws = 20, seed = 1))
  cutoff <- 1
  expect_equal(quietly(update(fit, anticipation = 1))$data$cells, fit$data$cells)
})

test_that("rows that are not the fit's own are refused", {
  rows <- original <- panel_rows()
  fit <- quietly(hdid_panel(y ~ age + beds, rows, "clinic", "year", adoption = "adopted", draws = 20, seed = 1))
  expect_refused <- function(other, text) {
    rows <- other
    expect_refusal(update(fit, anticipation = 1), "not those that the fit was made from", text)
  }
  expect_refused(original[original$patient > 1, ], "number of individuals")
  expect_refused(changed(original, y = original$y + (original$clinic == 3)), "`y` differ in 1 group (3)")
  expect_refused(changed(original, adopted = original$adopted + 1), "`adopted` differ")
  expect_refused(changed(original, age = rev(original$age)), "`age` differ")
  expect_refused(changed(original, beds = rev(original$beds)), "`beds` differ")
  expect_refused(panel_rows(clinics = 13), "1 group (13)")
  rows <- changed(original, age = rev(original$age))
  expect_equal(quietly(update(fit, . ~ . - age))$inclusion$term, "beds")
  expect_equal(nobs(quietly(update(fit, data = original[-1, ]))), 287)
})
