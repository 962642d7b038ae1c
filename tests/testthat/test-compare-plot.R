test_that("a comparison's plots name each method, treatment and term", {
  skip_on_cran()
  comparison <- hdid_compare(reading_fit("binomial"), c("efficient", "null"))
  expect_text(drawn_text(plot(comparison)), "efficient", "null", "Odds ratio dose", "Average risk difference arm")
  expect_text(drawn_text(plot(comparison, "inclusion")), "efficient", "null", "x1")
})
