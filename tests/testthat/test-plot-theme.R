test_that("long labels lose their middle, so that columns of one term stay apart", {
  labels <- shorten_labels(c("short", paste0(strrep("long name ", 8), c("A", "B"))))
  expect_identical(labels[[1]], "short")
  expect_lte(max(nchar(labels)), 40)
  expect_identical(anyDuplicated(labels), 0L)
})
