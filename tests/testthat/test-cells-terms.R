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
