test_that("long labels lose their middle, so that columns of one term stay apart", {
  labels <- shorten_labels(c("short", paste0(strrep("long name ", 8), c("A", "B"))))
  expect_identical(labels[[1]], "short")
  expect_lte(max(nchar(labels)), 40)
  expect_identical(anyDuplicated(labels), 0L)
})

test_that("of too many rows the most important are kept in order, and the rest are mentioned", {
  expect_identical(most_important(c(2, 1, 3), "best", 2), list(rows = c(1L, 3L), caption = "Only the 2 best of 3"))
  expect_null(most_important(c(2, 1, 3), "best")$caption)
})

test_that("a name in the wrong encoding is drawn with its bytes spelled out", {
  skip_if_not(l10n_info()[["UTF-8"]])
  data <- reading_data()
  names(data)[names(data) == "dose"] <- "d\xf4se"
  expect_text(drawn_text(plot(fit_for_reading(y ~ x1, "d\xf4se", data), "coefficients")), "d<f4>se")
  expect_identical(with_drawable_text(reading_fit("odd")), reading_fit("odd"))
})
