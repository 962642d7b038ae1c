test_that("a change of method, prior or settings needs no data, and equals a fresh fit", {
  fit <- local(fit_paper(paper_data(), method = "full", seed = 7))
  prior <- hdid_prior(inclusion = 0.3)
  updated <- update(fit, method = "double", prior = prior, draws = 1000)
  expect_identical(updated$draws, fit_paper(method = "double", prior = prior, draws = 1000, seed = 7)$draws)
  expect_identical(updated$call$method, "double")
})

test_that("any other change runs the call again where update() was called", {
  data <- paper_data()
  fit <- hdid_fit(y ~ x1, data, "group", "period", "treatment", "full", seed = 1)
  expect_identical(update(fit, . ~ . + x3)$draws, fit_paper(data, formula = y ~ x1 + x3, method = "full")$draws)
  expect_identical(nobs(update(fit, data = data[data$group <= 30, ])), nobs(fit) * 0.6)
  expect_named(coef(update(fit, method = hdid_adjust(change = ~ x1 + x5))), c("(Intercept)", "treatment", "x1", "x5"))
  expect_identical(update(fit, keep = ~x2, evaluate = FALSE)$keep, quote(~x2))
})

test_that("a change that needs absent data, or is misspelled, is refused", {
  fit <- local({
    vanished <- paper_data()
    hdid_fit(y ~ 1, vanished, "group", "period", "treatment", seed = 1)
  })
  expect_refusal(update(fit, . ~ x1), "no data frame `vanished`", "data = ")
  expect_refusal(update(fit, methd = "full"), "`method`?")
  expect_refusal(update(fit, "full"), "`formula.`")
  expect_refusal(update(fit, draws = -1), "`draws` must be")
})

test_that("arguments that were variables keep the values that they had", {
  data <- transform(paper_data(), other = -y, arm = ifelse(treatment > 0, "b", "a"))
  fits <- list()
  for (i in 1:2) {
    model <- reformulate("x1", c("y", "other")[[i]])
    fits[[i]] <- suppressMessages(hdid_fit(
      model, data, "group", "period", "arm", c("null", "full")[[i]],
      periods = list(0:1, 1:0)[[i]], treated = c("b", "a")[[i]], keep = list(~x2, ~x4)[[i]], draws = 1000 * i
    ))
  }
  expect_identical(suppressMessages(update(fits[[1]], data = data))$draws, fits[[1]]$draws)
})
