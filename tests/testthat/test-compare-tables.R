test_that("the tables have a row for each term and a column for each method", {
  comparison <- hdid_compare(reading_fit(), list("null", only_x2 = hdid_adjust(change = ~x2), "full"))
  expect_equal(comparison$inclusion, data.frame(
    term = c("x1", "x2", "region", "mix"), null = 0, only_x2 = c(0, 1, 0, 0), full = 1
  ))
  intervals <- comparison$intervals
  expect_identical(intervals$term, names(coef(reading_fit("full")))[-1])
  expect_identical(intervals$term[nzchar(intervals$only_x2)], c("dose", "x2"))
  limits <- t(vapply(strsplit(gsub("[()]", "", intervals$full), ", "), as.double, numeric(2)))
  expect_equal(limits, unname(confint(reading_fit("full"))[-1, ]), tolerance = 0.02)
})

test_that("the tables go into kable() with odd names intact", {
  skip_if_not_installed("knitr")
  comparison <- hdid_compare(reading_fit("odd"), c("efficient", "full"))
  expect_text(paste(knitr::kable(comparison$intervals), collapse = ""), odd_names[c("dose", "x1", "x2")])
  expect_text(paste(knitr::kable(comparison$inclusion), collapse = ""), odd_names[c("x1", "x2")])
})
