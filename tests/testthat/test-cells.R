# The stages before the problem, on more than two periods.
staged_cells <- function(rows, formula = y ~ age, group_data = NULL, windows = list(pre = 1:2, post = 3:4), id = NULL) {
  family <- check_family("gaussian")
  roles <- new_roles("clinic", "year", "treated", id = id)
  parsed <- parse_formula(list(formula = formula, roles = roles, extra_terms = character()), rows, group_data)
  found <- find_periods(rows, "year")
  index <- index_cells(rows, roles, index_periods(found, evident_order(found, seq_along(found$labels)), "year"))
  scope <- new_scope(parsed$env, parsed$constants, windows)
  outcome <- read_outcome(index, parsed$outcome, scope, family)
  index <- join_group_data(keep_observed_rows(index, outcome), group_data)
  term <- parsed$terms[[1]]
  list(
    index = index, cells = summarise_outcome(index, outcome, family),
    term = summarise_term(term$variables, term$every_level, term$label, index, scope)$summaries[[1]]
  )
}

four_years <- function() {
  later <- clinic_rows(seed = 2)
  rows <- rbind(changed(later, year = later$year + 20), clinic_rows())
  rows[!(rows$clinic == 3 & rows$year == 2028), ]
}

test_that("any number of periods become one table of groups by periods, in order of time", {
  rows <- four_years()
  staged <- staged_cells(rows)
  expect_identical(staged$cells$periods, c("2008", "2017", "2028", "2037"))
  expect_equal(staged$cells$n, replace(cell_table(rows, rows$y, length), cbind(3, 3), 0))
  expect_equal(staged$cells$mean, cell_table(rows, rows$y))
  expect_equal(staged$cells$ss, 5 * cell_table(rows, rows$y, stats::var))
  expect_equal(staged$term$mean, cell_table(rows, rows$age))
})

test_that("pre() spans its window of periods, and a second table joins by period", {
  rows <- four_years()
  table <- expand.grid(clinic = 12:1, year = unique(rows$year))
  table$staff <- table$clinic * table$year
  staged <- staged_cells(rows, y ~ log(pre(staff)), table)
  expect_equal(staged$term$mean[, 4], log(1:12 * 2012.5))
})

test_that("an individual's rows are linked in order of time, across a gap", {
  index <- staged_cells(four_years(), id = "patient")$index
  links <- link_rows(index)
  in_third <- row_groups(index)[links$earlier] == 3
  expect_equal(sum(in_third), 2 * 6)
  spans <- paste(index$data$year[links$earlier], index$data$year[links$later])
  expect_equal(unique(spans[in_third]), c("2008 2017", "2017 2037"))
})

test_that("a constructor refuses fields that do not fit together, as a bug of ours", {
  one <- matrix(1, 2, 2)
  expect_error(new_cells(1:3, c("a", "b"), one, one, one, FALSE), "dim(n)", fixed = TRUE, class = "hdid_error_internal")
})
