test_that("distinct values leave out blanks and unused levels", {
  expect_equal(distinct_values(c("b", " ", NA, "a", "b")), list(values = c("b", "a"), code = c(1, NA, NA, 2, 1)))
  expect_equal(distinct_values(factor(c("a", "c"), c("c", "b", "a"))), list(values = c("c", "a"), code = 2:1))
  expect_equal(distinct_values(addNA(factor(c("a", NA))))$code, c(1, NA))
})

test_that("values that the sample of rows misses are found", {
  x <- c(5, 7, 5, NA, 9, 7, 5)
  found <- first_appearances(x, sample = 2)
  expect_identical(found$values[found$code], x)
  expect_length(found$values, 4)
})

test_that("one label in two encodings is one label, and invalid bytes stay apart", {
  utf8 <- "Z\u00fcrich"
  expect_equal(distinct_values(c(utf8, iconv(utf8, "UTF-8", "latin1"), "Zu\u0308rich"))$code, c(1, 1, 1))
  rows <- clinic_rows()
  rows$clinic <- paste0(c("Z\xfcrich", "Z\xe9rich")[rows$clinic %% 2 + 1], (rows$clinic + 1) %/% 2)
  rows$sex[rows$sex == "male"] <- "m\xe2le"
  prepared <- prepare_clinics(rows, y ~ sex)
  expect_length(prepared$cells$groups, 12)
  expect_true(all(validUTF8(c(prepared$cells$groups, colnames(prepared$x)))))
})

test_that("folding ignores case and spaces, but not a space between digits", {
  expect_length(unique(fold_label(c("Clinic 1", "clinic1", " CLINIC\u00a01\t", "\ufeffclinic  1"))), 1)
  expect_length(unique(fold_label(c("\u00c9cole", "\u00e9cole", "\u00e9\uff43ole"))), 1)
  expect_length(unique(fold_label(c("1 11", "11 1", "111"))), 3)
})

test_that("different numbers have different labels", {
  expect_equal(label_text(c(1e5, 1e15 + 1, 0.5, -0, NA)), c("100000", "1000000000000001", "0.5", "0", NA))
  expect_length(unique(label_text(c(0.3, 0.1 + 0.2))), 2)
})

test_that("a label that may mean missing is reported", {
  rows <- clinic_rows()
  rows$sex[1:3] <- "N/A"
  expect_note(prepare_clinics(rows, y ~ sex), "missing_marker", "`sex`", "\"N/A\"")
})
