counts_formula <- count ~ offset(log(time))

prepare_counts <- function(rows = patient_rows(), formula = counts_formula, ...) {
  prepare_clinics(rows, formula, family = "poisson", ...)
}

test_that("a cell's rate is its events over its time, from individuals or totals", {
  rows <- patient_rows()
  rates <- cell_table(rows, rows$count) / cell_table(rows, rows$time)
  totals <- aggregate(cbind(count, time) ~ clinic + year + treated, rows, sum)
  expect_equal(prepare_counts(rows)$cells$mean, rates)
  expect_equal(prepare_counts(totals)$cells$mean, rates)
  expect_equal(prepare_counts(totals)$cells$n, cell_table(rows, rows$time, sum))
  expect_equal(prepare_counts(rows, count ~ 1)$cells$mean, cell_table(rows, rows$count))
})

test_that("overdispersion lowers the cells' time by as much as quasi-Poisson would, and never raises it", {
  rows <- patient_rows(size = 200)
  rows$count <- withr::with_seed(1, rnbinom(nrow(rows), size = rows$time / 2, mu = 2 * rows$time))
  # A variance of 5 times the mean, whose estimate from 6,400 such counts has an error of 3.5%.
  expect_equal(sum(rows$time) / sum(prepare_counts(rows)$cells$n), 5, tolerance = 3 * 0.035)
  rows$count <- round(2 * rows$time)
  expect_equal(prepare_counts(rows)$cells$n, cell_table(rows, rows$time, sum))
})

test_that("the unit of time scales a difference and leaves a ratio", {
  rows <- patient_rows(years = 2001:2002)
  for (fitter in c(hdid_fit, hdid_panel)) {
    effects <- lapply(c(1, 1e-6, 1e6), function(unit) {
      fit <- fit_patients(counts_formula, changed(rows, time = unit * rows$time), family = "poisson", fitter = fitter)
      c(hdid_effects(fit, scale = "ratio")$estimate, unit * hdid_effects(fit, scale = "difference")$estimate)
    })
    expect_equal(effects[[2]], effects[[1]], tolerance = 0.02)
    expect_equal(effects[[3]], effects[[1]], tolerance = 0.02)
  }
})

test_that("every verb reads a fit of counts", {
  fit <- fit_patients(count ~ age + offset(log(time)), family = "poisson")
  expect_equal(tidy(fit)$component[1:3], c("effect", "rate_ratio", "rate_difference"))
  expect_output(print(fit), "Rate ratio.*Average rate difference")
  expect_length(quietly(read_every_way(fit)), 17)
  expect_equal(predict(fit, patient_rows()), fitted(fit))
  expect_equal(predict(fit, changed(patient_rows(), count = NULL)), fitted(fit))
  expect_equal(deparse1(formula(fit)), "count ~ age + offset(log(time))")
})

test_that("a panel of counts has lme4's rate ratio", {
  skip_on_cran()
  skip_if_not_installed("lme4")
  rows <- patient_rows(clinics = 40, years = 2001:2004)
  fit <- fit_patients(
    counts_formula, rows,
    family = "poisson", casemix = ~ age + stage, effect = "constant", draws = 1500, fitter = hdid_panel
  )
  ours <- tidy(fit, component = "log_rate_ratio")
  mixed <- update(counts_formula, ~ . + treated + arm + factor(year) + scale(age) + stage + (1 | clinic) + (1 | cell))
  reference <- coef(summary(lme4::glmer(mixed, rows, poisson, nAGQ = 0)))["treated", ]
  expect_lt(abs(ours$estimate - reference[[1]]), 0.5 * reference[[2]])
  expect_equal(tidy(fit)$component[1:2], c("effect", "ratio"))
})

test_that("what is not a count or a time is refused", {
  rows <- patient_rows()
  expect_refusal(prepare_counts(formula = I(count / time) ~ 1), "whole number", "offset(log(time))")
  expect_refusal(prepare_counts(changed(rows, count = -rows$count)), "whole number", "-1")
  expect_refusal(prepare_counts(changed(rows, time = replace(rows$time, rows$count > 3, 0))), "row that has events")
  expect_refusal(prepare_counts(changed(rows, time = 365 * rows$time), count ~ offset(time)), "not `offset(time)`")
  expect_refusal(prepare_counts(formula = count ~ offset(stage)), "must be numbers")
  expect_refusal(prepare_counts(formula = count ~ age:offset(time)), "as a separate term")
  expect_refusal(prepare_counts(formula = count ~ offset(log10(time))), "natural logarithm")
  expect_refusal(fit_patients(count ~ 1, offset = 1), "Put it in the formula")
  expect_refusal(prepare_counts(n = "patient"), "`n` and `sd`")
  expect_refusal(prepare_clinics(rows, counts_formula), "only counts")
  expect_refusal(fit_patients(counts_formula, family = poisson, sampler = "gibbs"), "gibbs")
  expect_refusal(fit_patients(counts_formula, family = poisson("sqrt")), "log link")
  expect_note(prepare_counts(formula = count ~ offset(time)), "unlogged_offset", "`offset(log(time))`")
  idle <- which(rows$count == 0)[1:3]
  gaps <- prepare_counts(changed(rows, time = replace(rows$time, idle, c(0, 0, NA))))
  expect_note(gaps, "no_time", count = 2)
  expect_note(gaps, "missing_offset", count = 1)
})

test_that("an arm without events is named", {
  rows <- patient_rows()
  rows$count[rows$treated == 1] <- 0
  expect_note(fit_patients(counts_formula, rows, family = "poisson"), "separation", "no events", "rate ratio")
})
