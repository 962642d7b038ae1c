test_that("predicting the fitted data gives the fitted values", {
  for (kind in setdiff(reading_kinds, "odd")) {
    expect_equal(predict(reading_fit(kind), reading_data()), fitted(reading_fit(kind)))
  }
  expect_equal(predict(reading_fit("odd"), odd_data()), fitted(reading_fit("odd")))
})

test_that("a new group's prediction and intervals follow from the draws", {
  fit <- reading_fit("several")
  new <- data.frame(clinic = "new one", dose = 2, arm = "usual", x1 = -1, x2 = 0)
  draws <- draws_named(fit, "change[(Intercept)]") + 2 * draws_named(fit, "effect[dose]") -
    draws_named(fit, "change[x1]")
  result <- predict(fit, new, interval = "confidence", level = 0.8, se.fit = TRUE)
  limits <- quantile(draws, c(0.1, 0.9), names = FALSE)
  expect_equal(result$fit, rbind("new one" = c(fit = mean(draws), lwr = limits[[1]], upr = limits[[2]])))
  expect_equal(result$se.fit, c("new one" = sd(draws)))

  upper <- predict(fit, new, interval = "prediction", level = 0.8)[, "upr"]
  scores <- lapply(1:2, function(t) native_tau_scores(fit$data$treatment[, t], c(2, 0)[[t]]))
  slopes <- sapply(c("log_tau_slope[dose]", "log_tau_curve[dose]", "log_tau_slope[arm]"), draws_named, fit = fit)
  below <- mean(pnorm(upper, draws, draws_named(fit, "tau_change") * exp(slopes %*% unlist(scores))))
  expect_lt(abs(below - 0.9), 4 * sqrt(0.09 / length(draws)))
})

test_that("a group that lacks a value gets NA, and the others their predictions", {
  new <- data.frame(clinic = 1:2, dose = c(1, NA))
  expect_identical(unname(rowSums(is.na(predict(reading_fit("bare"), new, interval = "prediction")))), c(0, 3))
})

test_that("prediction leaves R's generator alone", {
  fit <- reading_fit()
  withr::local_seed(1)
  before <- .Random.seed
  predict(fit, interval = "prediction")
  expect_identical(.Random.seed, before)
})

test_that("arguments that would be ignored are refused", {
  expect_error(predict(reading_fit(), group_data = data.frame()), "`newdata`", class = "hdid_error")
  expect_warning(predict(reading_fit(), new_data = reading_data()), "Did you mean `newdata`", class = "hdid_warning")
})
