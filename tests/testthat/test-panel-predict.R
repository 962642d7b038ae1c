rows <- panel_rows()[-(5:8), ]
fit <- fit_clinics(rows, y ~ age + beds, draws = 500)
cells <- augment(fit)

test_that("augment() has a row for each cell with outcomes, in the order of fitted()", {
  means <- stats::aggregate(cbind(y, age, beds, treated) ~ year + clinic, rows, mean)
  expect_equal(
    unname(as.list(cells[c("year", "clinic", ".mean", "age", "beds", ".treatment")])), unname(as.list(means))
  )
  expect_equal(fitted(fit), setNames(cells$.fitted, paste0(means$clinic, ":", means$year)))
  expect_equal(unname(fitted(fit) + residuals(fit)), means$y)
  expect_equal(cells$.event[1:5], c(-2, 0:3))
  expect_equal(sign(cells$.std.resid), sign(cells$.resid))
})

test_that("the cells' effects average to the overall effect, and to each group's", {
  treated <- cells[cells$.treatment == 1, ]
  # Cells are summarised from at least 500 of the draws.
  error <- 4 / sqrt(500)
  expect_lt(abs(mean(treated$.effect) - coef(fit)[[1]]), error * tidy(fit)$std.error[[1]])
  groups <- hdid_groups(fit)[1:6, ]
  expect_true(all(abs(tapply(treated$.effect, treated$clinic, mean) - groups$effect) < error * groups$effect_sd))
  expect_equal(groups$mean_after, as.vector(tapply(treated$.mean, treated$clinic, mean)))
  expect_equal(groups$untreated_after, as.vector(tapply(treated$.untreated, treated$clinic, mean)))
  expect_equal(hdid_groups(fit)$cohort, c(rep(2003:2005, each = 2), rep(NA, 6)))
  expect_equal(hdid_groups(fit)$n_before, c(4, 8, 12, 12, 16, 16, rep(24, 6)))
})

test_that("`newdata` gets its cells' values, row for row", {
  wanted <- data.frame(clinic = c("12", "2"), year = c(2001, 2006))
  expect_equal(predict(fit, wanted), fitted(fit)[c("12:2001", "2:2006")])
  for (type in c("response", "untreated")) {
    limits <- predict(fit, wanted, type, interval = "confidence", level = 0.8, se.fit = TRUE)
    expect_equal(limits$fit[, "upr"] - limits$fit[, "fit"], qnorm(0.9) * limits$se.fit)
  }
  expect_equal(augment(fit, wanted)$.effect, unname(predict(fit, wanted, "effect")))
})

test_that("`newdata` that the fit cannot answer for is never passed over in silence", {
  expect_warning(value <- predict(fit, data.frame(clinic = 99, year = 2001)), "NA for 1 row", class = "hdid_warning")
  expect_true(is.na(value))
  expect_message(predict(fit, rows), "fit's own values of `age` and `beds`")
  expect_refusal(predict(fit, changed(rows, treated = 0)), "`type = \"untreated\"`")
  dated <- fit_clinics(rows, treatment = NULL, adoption = "adopted")
  expect_length(predict(dated, rows), nrow(rows))
  expect_refusal(predict(dated, changed(rows, adopted = NA)), "differs from the fit's")
  expect_refusal(predict(fit, rows["clinic"]), "`year`")
  expect_refusal(predict(fit, type = "effect", se.fit = TRUE), "`hdid_effects()`")
})

test_that("simulated panels keep each group's level, even where the periods could take a part of it", {
  design <- hdid_design(
    groups = 12, size = 500, effect = 0, exposure = NULL, baseline = NULL, change = NULL, tau_change = 0.05,
    periods = 6, adoption = c(4, NA, NA), family = "binomial"
  )
  rows <- hdid_simulate(design, seed = 1)
  late <- transform(rows, y = replace(y, period == 1, NA))
  for (case in list(list(rows, "binomial"), list(late, "gaussian"))) {
    fit <- suppressMessages(suppressWarnings(
      hdid_panel(y ~ 1, case[[1]], "group", "period", "treatment", family = case[[2]], draws = 500, seed = 1)
    ))
    spread <- stats::sd(residuals(fit, type = "pearson"), na.rm = TRUE)
    expect_gt(spread, 0.5)
    expect_lt(spread, 1.2)
  }
})
