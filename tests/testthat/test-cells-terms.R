test_that("columns are the cell means of lm()'s columns, under its names", {
  rows <- clinic_rows(clinics = 40, size = 12)
  rows$old <- rows$age > 60
  for (formula in list(
    y ~ area * sex, y ~ age + area:age, y ~ area / beds, y ~ old * sex * age, y ~ poly(age, 2) * area,
    y ~ log(age) + I(beds^2) + cut(age, 3), y ~ sex:old, y ~ old
  )) {
    prepared <- prepare_clinics(rows, formula)
    design <- stats::model.matrix(formula, rows)
    static <- prepared$terms$entered[prepared$column_term] == "as is"
    by_group <- function(j) if (static[[j - 1]]) cell_table(rows, design[, j])[, 1] else mean_change(rows, design[, j])
    expect_equal(colnames(prepared$x), colnames(design)[-1])
    expect_equal(prepared$column_term, attr(design, "assign")[-1])
    expect_equal(unname(prepared$x), sapply(seq_len(ncol(design))[-1], by_group))
  }
})

test_that("too many columns are refused, naming the widest term", {
  rows <- clinic_rows(size = 100)
  rows$name <- paste0("p", seq_len(nrow(rows)))
  expect_error(prepare_clinics(rows, y ~ age + name), "`name`, with 2,399", class = "hdid_error_limit")
  rows$street <- paste0("s", seq_len(nrow(rows)) %% 1100)
  expect_error(prepare_clinics(rows, y ~ street * sex), "limit is 2,000", class = "hdid_error_limit")
})

test_that("a column that is counted in place gives the columns of one that is read by row", {
  rows <- clinic_rows(clinics = 20, size = 12)
  accented <- "caf\u00e9"
  labels <- c("bar", accented, iconv(accented, "UTF-8", "latin1"), "cafe\u0301", "inn", "", " ", NA)
  rows$place <- withr::with_seed(1, sample(labels, nrow(rows), replace = TRUE))
  # A label that only a dropped row has is no level.
  rows[1, c("place", "y")] <- list("attic", NA)
  places <- list(rows$place, factor(rows$place), addNA(factor(rows$place, c("inn", "unused", accented, "bar"))))
  for (place in places) {
    counted <- prepare_clinics(changed(rows, place = place), y ~ place)
    by_row <- prepare_clinics(changed(rows, place = I(place)), y ~ place)
    expect_identical(ncol(counted$x), 2L)
    expect_identical(fields_of(counted, "x", "notes"), fields_of(by_row, "x", "notes"))
    expect_identical(counted$recipe$learned, by_row$recipe$learned)
  }
})
