# Data sets that differ in a third of their outcomes, by `spread` more in the treated cells.
completed_rows <- function(count = 3, spread = 0, ...) {
  rows <- patient_rows(...)
  lapply(seq_len(count), function(k) {
    noise <- withr::with_seed(k, rnorm(nrow(rows)) + rnorm(1, 0, spread) * rows$treated)
    changed(rows, y = rows$y + (rows$patient %% 3 == 0) * noise, age = rows$age + (rows$patient == 1) * noise)
  })
}

test_that("the draws are those of each imputation's own fit, and are checked within each", {
  tables <- completed_rows(spread = 6)
  for (fitter in c(hdid_fit, hdid_panel)) {
    fit <- fit_patients(y ~ age, tables, fitter = fitter)
    alone <- lapply(1:3, function(k) fit_patients(y ~ age, tables[[k]], draws = 3000, fitter = fitter))
    for (k in 1:3) {
      effect <- effect_of(alone[[k]])
      # Four Monte Carlo errors, at an effective sample of 100.
      expect_lt(abs(mean(as.array(fit)[, 2 * k - 1:0, 1]) - effect$estimate), 0.4 * effect$std.error)
    }
    expect_gt(posterior::rhat(as.array(fit)[, , 1]), 1.3)
    expect_lt(fit$diagnostics$rhat[[1]], 1.05)
    expect_equal(hdid_effects(fit)[2:5], effect_of(fit)[2:5], ignore_attr = TRUE)
    expect_note(fit, "few_imputations", "3 are too few")
    expect_output(print(fit), "in each of 3 imputations")
  }
})

test_that("one imputation that mixes badly is reported", {
  fit <- fit_patients(y ~ 1, completed_rows(), draws = 2000)
  expect_null(convergence_note(fit))
  fit$draws[, 6, 1] <- fit$draws[, 6, 1] + 0.2
  fit$diagnostics <- diagnose_fit(fit, variables_of(fit, "tau"), 1)
  expect_match(convergence_note(fit)$text, "effect[treated]", fixed = TRUE)
})

test_that("a mids object gives what Rubin's rules give", {
  skip_on_cran()
  skip_if_not_installed("mice")
  rows <- patient_rows()[c("clinic", "year", "treated", "arm", "age", "y")]
  rows$y[rows$age > 70] <- NA
  imputed <- mice::mice(rows, m = 20, maxit = 1, method = "norm", printFlag = FALSE, seed = 1)
  tables <- mice::complete(imputed, "all")
  fit <- fit_patients(y ~ 1, imputed, draws = 1000)
  expect_equal(fit$draws, fit_patients(y ~ 1, tables, draws = 1000)$draws)
  each <- do.call(rbind, lapply(tables, function(rows) effect_of(fit_patients(y ~ 1, rows, draws = 4000))))
  pooled <- mice::pool.scalar(each$estimate, each$std.error^2)
  expect_lt(abs(effect_of(fit)$estimate - pooled$qbar), 0.05 * sqrt(pooled$t))
  expect_equal(effect_of(fit)$std.error, sqrt(pooled$t), tolerance = 0.04)
})

test_that("the groups' intervals are those of the mixture", {
  normal <- function(mean) list(mean = mean, sd = 1, quantiles = matrix(mean + group_quantile_scores, 1))
  pooled <- pool_groups(list(normal(0), normal(2)))
  upper <- group_quantile(0.975, pooled$quantiles)
  expect_equal(c(pooled$mean, pooled$sd), c(1, sqrt(2)))
  expect_equal(mean(pnorm(upper, c(0, 2))), 0.975, tolerance = 0.001)
})

test_that("every verb uses all the imputations", {
  tables <- completed_rows(spread = 6)
  fit <- quietly(hdid_fit(y ~ scale(age), tables, "clinic", "year", "treated", casemix = ~stage, draws = 200, seed = 1))
  expect_length(quietly(read_every_way(fit)), 17)
  spread <- effect_of(fit)$std.error
  expect_gt(spread, 2 * effect_of(fit_patients(y ~ 1, tables[[1]]))$std.error)
  refits <- quietly(list(
    update(fit, method = "null"), update(fit, . ~ . + rural), hdid_compare(fit, "full")$fits[[1]]
  ))
  errors <- do.call(rbind, lapply(refits, effect_of))$std.error
  errors <- c(errors, tidy(quietly(hdid_sensitivity(fit)))$std.error)
  expect_equal(errors, rep(spread, length(errors)), tolerance = 0.15)
  tables <- rev(tables)
  expect_refusal(update(fit, . ~ . + rural), "not those that the fit was made from")
  tables <- tables[[1]]
  expect_refusal(update(fit, . ~ . + rural), "1 data set, and the fit has 3")
})

test_that("a panel's event study, bounds and placebos use the imputations", {
  tables <- completed_rows(spread = 6, years = 2001:2006)
  fit <- fit_patients(y ~ rural, tables, fitter = hdid_panel)
  events <- function(fit) hdid_effects(fit, "event", "contrast")$estimate
  alone <- vapply(tables, function(rows) events(fit_patients(y ~ 1, rows, fitter = hdid_panel)), numeric(5))
  expect_equal(events(fit_patients(y ~ 1, tables, fitter = hdid_panel)), rowMeans(alone))
  expect_s3_class(quietly(hdid_sensitivity(fit)), "hdid_panel_sensitivity")
  expect_equal(nrow(hdid_placebo(fit, reps = 4, draws = 50, warmup = 50, seed = 1)$placebos), 4)
  expect_equal(nrow(augment(fit)), 96)
  expect_output(print(summary(fit)), "imputations")
})

test_that("a list that is not of imputations is refused or queried", {
  rows <- patient_rows()
  prepare <- function(data) prepare_clinics(data, y ~ age)
  expect_refusal(prepare(list(rows)), "one imputation")
  expect_refusal(prepare(split(rows, rows$rural)), "Imputations 1 and 2 differ in their groups")
  expect_refusal(prepare(list(rows, changed(rows, treated = 2 * rows$treated))), "differ in their treatments")
  expect_refusal(prepare(list(rows, changed(rows, age = 1))), "differ in their covariates")
  expect_refusal(prepare(list(rows, changed(rows, y = Inf))), "In imputation 2: `y` is infinite")
  expect_refusal(prepare(list(rows, 1)), "a data frame")
  expect_note(prepare(split(rows, rows$patient > 10)), "uneven_imputations", "rbind")
  expect_note(prepare(list(rows, changed(rows, y = replace(rows$y, 1, NA)))), "uneven_imputations", "not complete")
  expect_note(prepare(rbind(changed(rows, .imp = 1), changed(rows, .imp = 2))), "stacked_imputations", "`.imp`")
})
