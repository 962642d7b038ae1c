test_that("a fit's inclusion has a row for each term, and exposure only where it was modelled", {
  inclusion <- hdid_inclusion(reading_fit())
  expect_named(inclusion, c("term", "change", "baseline", "exposure"))
  expect_identical(inclusion$term, c("x1", "x2", "region", "mix"))
  expect_gt(inclusion$change[[1]], 0.95)
  expect_true(all(is.na(inclusion$exposure)))
  expect_gt(min(hdid_inclusion(reading_fit("several"))$exposure), 0.95)
  expect_identical(nrow(hdid_inclusion(reading_fit("bare"))), 0L)
})

test_that("other objects and arguments are refused", {
  expect_error(hdid_inclusion(lm(dist ~ speed, cars)), "hdid_fit", class = "hdid_error")
  expect_error(hdid_inclusion(reading_fit(), model = "change"), "`model`", class = "hdid_error")
})
