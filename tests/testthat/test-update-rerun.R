test_that("changes that pass through a wrapper's dots are found where they were written", {
  fit <- fit_paper(formula = y ~ x1)
  inner <- function(fit, ...) {
    fewer <- NULL
    update(fit, ...)
  }
  outer <- function(...) inner(...)
  fewer <- paper_data()[1:600, ]
  refit <- outer(fit, . ~ . + x3, data = fewer, keep = ~x3)
  expect_identical(refit$draws, fit_paper(fewer, formula = y ~ x1 + x3, keep = ~x3)$draws)
  expect_identical(refit$call$data, quote(fewer))
  expect_identical(outer(fit, data = fewer, evaluate = FALSE)$data, quote(fewer))
  method <- "full"
  expect_identical(outer(fit, method = method)$call$method, quote(method))
  expect_identical(nobs(lapply(list(fit), update, data = fewer)[[1]]), 600)
  expect_refusal(outer(fit, data = fewer, group = clinic), "`group` must be the name of one column")
})

test_that("the data's expression is evaluated once, and its failure is explained", {
  reads <- 0
  read <- function() {
    reads <<- reads + 1
    paper_data()
  }
  fit <- hdid_fit(y ~ 1, read(), "group", "period", "treatment", seed = 1)
  refit <- update(fit, . ~ x3)
  expect_identical(reads, 2)
  expect_identical(refit$call$data, quote(read()))
  read <- function() stop("the file has moved")
  expect_refusal(update(fit, . ~ x1), "no data frame `read()`", "the file has moved", "data = ")
})

test_that("a fit whose call does not name its data asks for them", {
  fit <- do.call(hdid_fit, list(y ~ 1, paper_data(), "group", "period", "treatment", seed = 1))
  expect_refusal(update(fit, . ~ x3), "does not give their name", "data = ")
})

test_that("a setting keeps its fitted value, unless the new formula names it", {
  data <- paper_data()
  cutoff <- -1
  fit <- suppressMessages(hdid_fit(I(y > cutoff) ~ 1, data, "group", "period", "treatment", seed = 1))
  cutoff <- 1
  share <- function(formula) mean(suppressMessages(update(fit, formula))$data$cells$mean)
  expect_equal(share(. ~ . + x1), mean(data$y > -1))
  expect_equal(share(I(y > cutoff) ~ .), mean(data$y > 1))
})
