test_that("each method's result is that of fitting it directly", {
  comparison <- hdid_compare(reading_fit(), c("efficient", "full", "null"), level = 0.9)
  expect_identical(comparison$fits$full$draws, reading_fit("full")$draws)
  expect_identical(comparison$effects$method, c("efficient", "full", "null"))
  expect_equal(comparison$effects[2, -1], tidy(reading_fit("full"), conf.level = 0.9)[1, ], ignore_attr = TRUE)
  expect_identical(tidy(comparison), comparison$effects)
  expect_identical(unique(tidy(comparison, component = "tau")$term), c("tau_change", "tau_baseline"))
  expect_named(hdid_inclusion(comparison), c("method", "term", "change", "baseline", "exposure"))
})

test_that("every kind of fit is compared and printed", {
  skip_on_cran()
  for (kind in reading_kinds) {
    fit <- reading_fit(kind)
    text <- printed_text(hdid_compare(fit, list("double", "{mine} 100%" = hdid_rule(c(0.5, 0.9), c(0.1, 0.9)))))
    expect_text(text, "double", "{mine} 100%", fit$data$outcome, fit$data$treatment_coding$name, fit$inclusion$term)
  }
  expect_text(printed_text(hdid_compare(reading_fit("binomial"), "full")), "Odds ratio: arm", "risk difference: arm")
})

test_that("all seven methods are compared by default", {
  expect_setequal(
    names(hdid_compare(reading_fit())$fits),
    c("separate", "shared", "sufficient", "efficient", "double", "full", "null")
  )
})

test_that("bad arguments are refused", {
  expect_error(hdid_compare(reading_fit(), "eficient"), "efficient", class = "hdid_error")
  expect_error(hdid_compare(reading_data()), "hdid_fit", class = "hdid_error")
})
