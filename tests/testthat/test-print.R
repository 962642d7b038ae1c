test_that("the effect and its interval come first", {
  fit <- reading_fit()
  lines <- capture.output(result <- withVisible(print(fit)))
  expect_identical(result, list(value = fit, visible = FALSE))
  expect_match(lines[[1]], "Effect on y, 2010 to 2020", fixed = TRUE)
  shown <- as.double(regmatches(lines[[3]], gregexpr("-?[0-9.]+", lines[[3]]))[[1]])
  draws <- draws_named(fit, "effect[dose]")
  expect_lt(max(abs(shown - c(mean(draws), sd(draws), quantile(draws, c(0.025, 0.975))))), sd(draws) / 100)
})

test_that("the method, the sample and how each term entered are shown", {
  expect_text(
    printed_text(reading_fit()),
    "dose (per unit)", "efficient", "40 groups (clinic); 480 individuals before and 480 after",
    "4 chains of 2,000", "R-hat", "ESS", "x1 as is 1.00", "mix change"
  )
  expect_text(
    printed_text(fit_for_reading(y ~ x1 + pre(mix), keep = ~x1)),
    "x1 as is, always in", "pre(mix) before (2010)"
  )
  expect_text(printed_text(reading_fit("bare")), "No covariates")
  expect_text(printed_text(reading_fit("matched")), "480 of them seen both times (patient)")
})

test_that("each scale and each treatment's contrast is named", {
  expect_text(printed_text(reading_fit("share")), "(risk difference)", "arm (\"new\" vs \"usual\")")
  expect_text(printed_text(reading_fit("several")), "dose (per unit)", "arm (\"new\" vs \"usual\")", "Exposure")
  expect_text(printed_text(reading_fit("binomial")), "Odds ratio dose", "Average risk difference dose", "Log odds")
})

test_that("what was dropped is shown, with its note", {
  data <- transform(reading_data(), constant = 1, y = replace(y, 1:3, NA))
  fit <- suppressWarnings(fit_for_reading(y ~ x1 + constant, data = data))
  expect_gte(nrow(fit$notes), 2)
  expect_text(printed_text(fit), "Dropped: constant", gsub("\\s+", " ", fit$notes$text))
})

test_that("a long list of terms is cut to the likeliest, and the rest are counted", {
  data <- reading_data()
  data[paste0("noise", 1:20)] <- withr::with_seed(1, matrix(rnorm(20 * nrow(data)), ncol = 20))
  fit <- fit_for_reading(reformulate(c(paste0("noise", 1:20), "x1"), "y"), data = data)
  expect_text(printed_text(fit), "x1 as is", "and 6 more (change: 6)")
  expect_text(printed_text(summary(fit)), paste0("noise", 1:20, " change"))
})

test_that("odd names are printed as they are", {
  expect_text(printed_text(reading_fit("odd")), odd_names)
})

test_that("the level can be set, and other arguments are refused", {
  expect_text(printed_text(reading_fit(), level = 0.8), "80% interval")
  expect_warning(capture.output(print(reading_fit(), levl = 0.8)), "Did you mean `level`", class = "hdid_warning")
})
