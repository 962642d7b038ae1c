test_that("a fixed term has a value for each group, and a varying one for each cell", {
  rows <- panel_rows()
  problem <- prepare_panel(rows, y ~ age + area + beds, keep = ~beds)
  expect_equal(problem$terms[c("term", "varies", "keep")], data.frame(
    term = c("age", "area", "beds"), varies = c(TRUE, FALSE, FALSE), keep = c(FALSE, FALSE, TRUE)
  ))
  expect_equal(colnames(problem$x), c("arearural", "areatown", "beds", "age"))
  expect_equal(problem$column_term, c(2, 2, 3, 1))
  expect_equal(problem$x[, "beds"], cell_table(rows, rows$beds)[, 1])
  expect_equal(problem$varying[, , "age"], cell_table(rows, rows$age))
})

test_that("pre() is the mean before any group adopts or anticipates", {
  rows <- panel_rows()
  ages <- cell_table(rows, rows$age)
  problem <- prepare_panel(rows, y ~ pre(age) + post(age))
  expect_equal(unname(problem$x), cbind(rowMeans(ages[, 1:2]), rowMeans(ages[, 3:6])))
  expect_equal(c(prepare_panel(rows, y ~ pre(age), anticipation = 1)$x), ages[, 1])
})

test_that("a trait of individuals who are followed enters as its level", {
  rows <- panel_rows()
  rows$age <- stats::ave(rows$age, rows$clinic, rows$patient)
  problem <- prepare_panel(rows[-c(24, 48, 72, 96), ], y ~ age, id = "patient")
  expect_false(problem$terms$varies)
  expect_note(problem, "individual_trait")
  rows$patient <- rows$patient + 10 * (rows$patient > 1 & rows$year > 2003)
  rows$age <- stats::ave(panel_rows()$age, rows$clinic, rows$patient)
  with_turnover <- prepare_panel(rows, y ~ age, id = "patient")
  expect_equal(colnames(with_turnover$x), c("age", "change(age)"))
  expect_equal(describe_panel_entered(with_turnover), "mean before, and change")
})

test_that("terms that add nothing are dropped, with a note", {
  rows <- panel_rows()
  rows <- changed(rows, one = 1, cots = 2 * rows$beds, opened = rows$year - rows$beds, months = 12 * rows$age)
  problem <- prepare_panel(rows, y ~ one + beds + cots + opened + age + months)
  expect_equal(problem$terms$term, c("beds", "age"))
  expect_equal(problem$dropped, c(one = NA, cots = "beds", opened = NA, months = "age"))
  expect_note(problem, "constant_covariate", "`opened`", "`pre()`")
})

test_that("cells and groups that lack a value are dropped, with a warning", {
  rows <- panel_rows()
  rows$age[c(1, 5:8)] <- NA
  rows$beds[rows$clinic == 8] <- NA
  problem <- prepare_panel(rows, y ~ age + beds)
  expect_equal(problem$cells$groups, c(1:7, 9:12))
  expect_equal(problem$cells$n[1, 1:2], c(4, 0))
  expect_note(problem, "cell_without_value", "`age`", count = 1)
  expect_note(problem, "group_without_value", "`beds`", count = 1)
  expect_note(problem, "missing_covariate", count = 1)
  few <- changed(rows, beds = replace(rows$beds, rows$clinic > 2, NA))
  expect_refusal(prepare_panel(few, y ~ beds), "treated alike", "Dropped 10 groups", "`beds`")
})

test_that("a covariate that stands for the treatment or the outcome is refused", {
  rows <- panel_rows()
  expect_refusal(prepare_panel(rows, y ~ treated, adoption = "adopted"), "determined exactly by `treated`")
  expect_refusal(prepare_panel(changed(rows, arm = rows$clinic <= 6), y ~ arm), "determined exactly by `arm`")
  since <- changed(rows, since = pmax(rows$year - rows$adopted, 0, na.rm = TRUE))
  expect_refusal(prepare_panel(since, y ~ since), "`since` changes only where groups are treated")
  expect_refusal(prepare_panel(changed(rows, z = 2 * rows$y), y ~ z), "`z` is a copy")
  dated <- changed(rows, adopted = replace(rows$adopted, is.na(rows$adopted), 0))
  expect_note(prepare_panel(dated, y ~ adopted), "beyond_controls", "`adopted`")
})

test_that("a varying covariate whose level confounds is pointed out", {
  rows <- walk_rows(rep(c(4, NA), each = 20))
  level <- withr::with_seed(2, rnorm(40) + 2 * (1:40 <= 20))[rows$clinic]
  rows$age <- level + withr::with_seed(3, rnorm(nrow(rows), sd = 0.1))
  expect_false("confounding_level" %in% prepare_panel(rows, y ~ age)$notes$kind)
  rows$y <- rows$y + level * rows$year
  expect_note(prepare_panel(rows, y ~ age), "confounding_level", "`pre(age)`")
  expect_false("confounding_level" %in% prepare_panel(rows, y ~ age + pre(age))$notes$kind)
})

test_that("the fit keeps the columns that are fixed within groups, and no others", {
  rows <- panel_rows()
  rows$odd <- as.list(rows$y)
  rows$region <- factor(rows$area, c("town", "nowhere", "rural", "city"))
  columns <- prepare_panel(rows)$group_columns
  expect_named(columns, c("clinic", "adopted", "beds", "area", "region"))
  expect_equal(columns$region, droplevels(rows$region[!duplicated(rows$clinic)]))
})
