test_that("each panel holds one chain of one variable", {
  fit <- reading_fit()
  traces <- plot(fit, "trace", variables = c("tau_change", "change[x1]"))$data
  expect_identical(
    traces$value[traces$variable == "change[x1]" & traces$chain == "Chain 2"],
    draws_named(fit, "change[x1]")[2001:4000]
  )
  expect_error(plot(fit, "trace", variables = "change[x9]"), "Did you mean", class = "hdid_error")
})
