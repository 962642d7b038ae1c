both_fits <- local({
  made <- NULL
  function() {
    if (is.null(made)) made <<- list(reading_fit(), fit_clinics(formula = y ~ beds))
    made
  }
})

test_that("arguments that change nothing are accepted in silence", {
  for (fit in both_fits()) {
    same <- function(verb, ...) expect_identical(expect_silent(verb(fit, ...)), verb(fit))
    same(vcov, complete = FALSE)
    same(coef, complete = TRUE)
    same(nobs, use.fallback = TRUE)
    same(confint, method = "quantile", trace = FALSE)
    same(predict, type = "response", na.action = na.pass)
    same(predict, type = "link")
    same(augment, type.predict = "response", se_fit = FALSE)
    same(tidy, effects = "all", parametric = TRUE, robust = FALSE)
    same(summary, verbose = FALSE)
    same(df.residual, effects = "ran_pars")
    expect_identical(capture.output(print(fit, quote = FALSE)), capture.output(print(fit)))
    home <- new.env()
    expect_identical(environment(as.formula(fit, env = home)), home)
    expect_identical(environment(as.formula(fit)), environment())
  }
})

test_that("an argument that asks for other numbers is refused", {
  for (fit in both_fits()) {
    expect_refusal(tidy(fit, vcov = diag(2)), "`vcov`", "posterior")
    expect_refusal(tidy(fit, conf.method = "HPDinterval"), "`conf.method`")
    expect_refusal(confint(fit, method = "Wald"), "`method`", "\"Wald\"")
    expect_refusal(vcov(fit, type = "HC1"), "`type`")
    expect_refusal(coef(fit, exponentiate = TRUE), "`exponentiate`")
    expect_refusal(summary(fit, prob = 0.9), "`prob`", "`level`")
    expect_refusal(predict(fit, type = "terms"), "`type`")
    expect_refusal(predict(fit, data = reading_data()), "`data`", "`newdata`")
    expect_refusal(predict(fit, re.form = NULL), "`re.form`")
    expect_refusal(fitted(fit, newdata = reading_data()), "`newdata`")
    expect_refusal(residuals(fit, type = "deviance"), "`type`")
    expect_refusal(posterior::as_draws_df(fit, variable = "effect"), "subset_draws")
    expect_refusal(update(fit, verbose = TRUE), "no argument `verbose`")
    expect_refusal(tidy(hdid_effects(fit), conf.level = 0.9), "`level` in `hdid_effects()`")
    expect_refusal(tidy(hdid_effects(fit), exponentiate = TRUE), "`exponentiate`")
  }
})

test_that("hdid_effects()'s choices, and unnamed new data, are never passed over", {
  for (fit in both_fits()) {
    expect_refusal(tidy(fit, average = "groups"), "`average`", "hdid_effects()")
    expect_refusal(plot(fit, estimator = "contrast"), "`estimator`", "hdid_effects()")
    expect_refusal(tidy(fit, estimate.method = "median"), "`estimate.method`")
  }
  skip_if_not_installed("rstantools")
  expect_refusal(rstantools::log_lik(reading_fit(), reading_data()), "`newdata`")
})

test_that("a scale is never mistaken for another", {
  expect_refusal(predict(reading_fit("binomial"), type = "response"), "logit scale", "risk_difference")
  expect_refusal(augment(reading_fit("binomial"), type.predict = "response"), "`type.predict`")
  panel <- fit_clinics(transform(panel_rows(), y = y > 0), family = "binomial")
  expect_refusal(predict(panel, type = "link"), "`type`")
  expect_refusal(tidy(panel, effects = "fixed", exponentiate = TRUE), "a difference")
})

test_that("other arguments are not evaluated, and a near miss warns", {
  expect_silent(coef(reading_fit(), anything = stop("evaluated")))
  expect_warning(summary(reading_fit(), conf.level = 0.9), "Did you mean `level`?", class = "hdid_warning_argument")
})

test_that("the fixed effects are the rows of coef(), with the effect first", {
  for (fit in c(both_fits(), list(reading_fit("binomial")))) {
    rows <- tidy(fit, effects = "fixed")
    expect_identical(rows$component[[1]], "effect")
    expect_equal(sort(setNames(rows$estimate, rows$term)), sort(coef(fit)))
    expect_true(all(tidy(fit, effects = "ran_pars")$component %in% c("tau", "shape")))
    expect_refusal(tidy(fit, effects = "ran_vals"), "`effects`")
  }
  compared <- quietly(hdid_compare(reading_fit("null"), c("null", "full"), cores = 1))
  expect_identical(tidy(compared, effects = "fixed")$term, c("dose", "(Intercept)", "dose", "(Intercept)", "x1", "x2"))
})

test_that("augment() adds each group's or cell's results to the rows of `data`", {
  rows <- reading_data()[c(500, 1, 30), ]
  rows$clinic[[3]] <- 99
  found <- augment(reading_fit(), data = rows)
  expect_identical(found[names(rows)], rows)
  expect_identical(found$.fitted, c(unname(fitted(reading_fit())[c("21", "1")]), NA))
  expect_identical(found$.resid, c(unname(residuals(reading_fit())[c("21", "1")]), NA))
  expect_refusal(augment(reading_fit(), data = rows["y"]), "`clinic`")
  cells <- panel_rows()[c(200, 3), c("clinic", "year")]
  expect_identical(augment(both_fits()[[2]], data = cells), augment(both_fits()[[2]], newdata = cells))
})

test_that("the calls that modelsummary makes give the credible intervals, with each term once", {
  for (fit in both_fits()) {
    rows <- tidy(fit, conf.int = TRUE, conf.level = 0.9, vcov = NULL, coef_rename = FALSE, effects = "fixed")
    expect_equal(rows$conf.low, unname(confint(fit, rows$term, level = 0.9)[, 1]))
    expect_identical(anyDuplicated(rows$term), 0L)
    expect_identical(expect_silent(glance(fit, gof_map = NULL, effects = "fixed", exponentiate = TRUE)), glance(fit))
    effects <- hdid_effects(fit)
    expect_identical(tidy(effects, conf.int = TRUE, conf.level = 0.95, vcov = NULL), tidy(effects))
  }
})

test_that("a second fit is never passed over", {
  fits <- both_fits()
  expect_refusal(summary(fits[[1]], 0.9, fits[[2]]), "one fit at a time")
  skip_if_not_installed("loo")
  for (fit in fits) {
    expect_refusal(loo::loo(fit, fit), "one fit at a time", "loo_compare")
    expect_refusal(loo::loo(fit, other = fit), "one fit at a time")
  }
})

test_that("mice pools fits and panels by Rubin's rules, with Barnard and Rubin's degrees of freedom", {
  skip_if_not_installed("mice")
  withr::local_seed(1)
  impute <- function(rows) transform(rows, y = y + rnorm(nrow(rows)) * (seq_along(y) %% 3 == 0))
  cases <- list(
    list(df = 12 - 3, fits = replicate(4, fit_arms(data = impute(reading_data(12)), draws = 200), FALSE)),
    list(df = 12 - 2, fits = replicate(4, fit_clinics(impute(panel_rows())), FALSE))
  )
  for (case in cases) {
    pooled <- expect_silent(summary(mice::pool(case$fits), conf.int = TRUE))
    expect_setequal(as.character(pooled$term), names(coef(case$fits[[1]])))
    effects <- sapply(case$fits, function(fit) as.matrix(fit, "effect"))
    between <- (1 + 1 / 4) * var(colMeans(effects))
    total <- mean(apply(effects, 2, var)) + between
    observed <- (case$df + 1) / (case$df + 3) * case$df * (1 - between / total)
    df <- 1 / ((between / total)^2 / 3 + 1 / observed)
    expected <- c(mean(effects), sqrt(total), df, mean(effects) + qt(0.975, df) * sqrt(total))
    expect_equal(unlist(pooled[1, c("estimate", "std.error", "df", "97.5 %")], use.names = FALSE), expected)
  }
})
