# Fits of both kinds, new and stored by earlier releases.
table_fits <- function() {
  stored <- function(name) readRDS(test_path("fixtures", paste0(name, ".rds")))
  c(
    list(reading_fit(), reading_fit("binomial"), fit_clinics(formula = y ~ beds + area)),
    stored("fits-v1")$fits, stored("fits-v2")$fits, stored("panels-v1")$panels
  )
}

test_that("a summary's coefficients are those of coef(), with their standard errors second", {
  for (fit in table_fits()) {
    rows <- coef(summary(fit))
    expect_equal(setNames(rows[, 1], rownames(rows)), coef(fit))
    expect_equal(setNames(rows[, 2], rows$term), sqrt(diag(vcov(fit))))
  }
})

test_that("parameters gets the posterior's standard deviations and credible intervals", {
  skip_if_not_installed("parameters")
  for (fit in table_fits()) {
    errors <- parameters::standard_error(fit)
    expect_equal(setNames(errors$SE, errors$Parameter), sqrt(diag(vcov(fit))))
    rows <- parameters::parameters(fit, effects = "all", ci = 0.9, verbose = FALSE)
    expect_identical(sort(rows$Parameter), sort(names(coef(fit))))
    expect_equal(cbind(rows$CI_low, rows$CI_high), unname(confint(fit, rows$Parameter, level = 0.9)))
  }
  fit <- reading_fit("binomial")
  expect_identical(parameters::parameters(fit, component = "all")$Coefficient, tidy(fit)$estimate)
  expect_refusal(parameters::parameters(fit, ci_method = "wald"), "`ci_method`")
  expect_refusal(parameters::standard_error(fit, vcov = "HC1"), "`vcov`")
})

test_that("each row of a table of effects has a term, and parameters does not take the rows for draws", {
  fit <- fit_clinics()
  events <- hdid_effects(fit, "event", events = 0:1)
  bins <- hdid_effects(fit, events = list(early = 0, late = 1:2))
  expect_identical(tidy(events), cbind(as.data.frame(events), term = c("event = 0", "event = 1")))
  expect_identical(glance(events)$estimator, "model")
  expect_identical(glance(hdid_effects(reading_fit()))$average, "individuals")
  skip_if_not_installed("parameters")
  expect_identical(parameters::parameters(bins)$Parameter, c("early", "late"))
  expect_identical(parameters::parameters(events)$CI_low, events$conf.low)
  expect_identical(parameters::standard_error(events)$SE, events$std.error)
  expect_refusal(parameters::parameters(events, ci = 0.5), "`level` in `hdid_effects()`")
})

test_that("gtsummary's default method is handed a tidier of the coefficients, and its other arguments unevaluated", {
  tbl_regression <- function(x, ...) UseMethod("tbl_regression")
  tbl_regression.default <- function(x, include, tidy_fun = tidy, ...) { # nolint: object_name_linter.
    list(include = rlang::quo_get_expr(rlang::enquo(include)), rows = tidy_fun(x, conf.int = TRUE, ...))
  }
  fit <- reading_fit("binomial")
  expect_identical(
    tbl_regression(fit, include = c(dose, x1), exponentiate = TRUE),
    list(include = quote(c(dose, x1)), rows = tidy(fit, effects = "fixed", exponentiate = TRUE))
  )
  expect_identical(tbl_regression(fit, tidy_fun = tidy)$rows, tidy(fit))
})

test_that("a horizon that rounds to one period is called one period", {
  shown <- describe_restriction(list(leads = 2, departure = 1, horizon = 1.02, restriction = "relative"), format)
  expect_match(shown, "over 1 period.", fixed = TRUE)
})

test_that("a table maker that would exponentiate a panel's risk difference is stopped", {
  # This stands in for modelsummary(), which tools/neighbours/ runs.
  table_of <- function(models, exponentiate, ...) lapply(models, hook)
  environment(table_of) <- structure(list2env(list(hook = tidy_custom.hdid_model)), name = "modelsummary")
  fits <- list(reading_fit("binomial"), fit_clinics(transform(panel_rows(), y = y > 0), family = "binomial"))
  expect_refusal(table_of(fits, c(FALSE, TRUE)), "not log ratios")
  expect_refusal(table_of(fits[1], TRUE, component = "all"), "not log ratios")
  expect_identical(table_of(fits, c(TRUE, FALSE)), list(NULL, NULL))
  expect_null(tidy_custom.hdid_model(fits[[2]]))
})
