test_that("numbers are rounded by their error, at any scale", {
  expect_identical(
    format_to_error(c(1.23456, 1e9 + 0.26, 12345.6, 1.234e-12, 2), c(0.1, 1, 500, 1e-13, NA), 2),
    c("1.23", "1000000000.3", "12346", "1.23e-12", "2.00")
  )
})

test_that("a skewed posterior's lower limit is not rounded away", {
  ratio <- data.frame(estimate = 1.2, std.error = 4000, conf.low = 0.31, conf.high = 52)
  expect_identical(estimate_columns(ratio, 0.95, 2)[["95% interval"]], "0.31 to 52.00")
})

test_that("tables line up by the width on screen", {
  lines <- table_lines(list(Term = c("\u00e2ge", "a\\b%s"), Value = c("1", "22")))
  expect_length(unique(nchar(lines, "width")), 1)
  expect_identical(lines[[3]], "  a\\b%s     22")
})

test_that("paragraphs wrap with a hanging indent", {
  withr::local_options(width = 40)
  lines <- paragraph_lines(strrep("word ", 12), "* ")
  expect_identical(substr(lines, 1, 3), c("* w", "  w"))
})
