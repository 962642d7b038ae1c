# All that a panel's fit needs of the data. It is stored as `fit$data`, and holds no individual's row, function or
# environment. A cell is one group in one period, and groups are in order of their ids.

# outcome, family, roles, dropped, recipe, notes, imputations  As in new_problem().
# cells             From new_cells(). With `id`, the means are adjusted for who was present.
# followed          From new_followed(), or NULL where nobody is seen twice.
# period_values     Each period as the user's column holds it.
# time              Each period's time, in any unit.
# treatment         A matrix of groups by periods.
# floor             From dose_floor(): what was taken from the user's dose to give `treatment`, or NULL.
# treatment_coding  As in new_problem(), with one row, and `entered` "treatment" or "adoption".
# effect, anticipation, randomised, assignment, trends  The arguments of hdid_panel().
# x                 A matrix of groups by the covariates' columns: the fixed ones, then the means of those that vary.
# varying           An array of groups by periods by the columns that vary.
# column_term       For each column of `x`, its row of `terms`.
# terms             As in new_problem(), and whether each `varies`.
# group_columns     From read_group_columns(), with any column of clusters.
new_panel_problem <- function(outcome, family, roles, cells, followed, period_values, time, treatment,
                              treatment_coding, effect, anticipation, randomised, assignment, trends, x, varying,
                              column_term, terms, dropped, recipe, group_columns, notes = new_notes(),
                              imputations = NULL, floor = NULL) {
  shape <- dim(cells$n)
  check_fields(
    "panel", is_string(outcome), is_string(family), length(period_values) == shape[[2]], length(time) == shape[[2]],
    !is.unsorted(time, strictly = TRUE), identical(dim(treatment), shape), nrow(treatment_coding) == 1,
    is_string(effect), is_number(anticipation), rlang::is_bool(randomised), nrow(x) == shape[[1]],
    is_string(assignment), rlang::is_bool(trends), length(column_term) == ncol(x),
    all(dim(varying) == c(shape, sum(terms$varies[column_term]))),
    setequal(column_term, seq_len(nrow(terms))), nrow(group_columns) == shape[[1]], is.data.frame(notes)
  )
  own_fields()
}

# sampling     From followed_cells().
# shift        A matrix of groups by periods: what adjusting for who was present added to each mean.
# individuals  How many were seen more than once.
new_followed <- function(sampling, shift, individuals) {
  check_fields("set of followed individuals", identical(dim(sampling$passing), dim(shift)), is_number(individuals))
  list(sampling = sampling, shift = shift, individuals = individuals)
}

# The means of `x$cells`, before they were adjusted for which of `x$followed` were present.
unshifted_means <- function(x) {
  x$cells$mean - if (is.null(x$followed)) 0 else x$followed$shift
}

# For each column of `x`.
varying_columns <- function(problem) {
  problem$terms$varies[problem$column_term]
}

# The same problem with only these groups, in this order.
take_groups <- function(problem, groups) {
  rows <- function(table) lapply(table, take_rows, groups)
  problem$cells <- take_cell_rows(problem$cells, groups)
  if (!is.null(problem$imputations)) {
    problem$imputations <- lapply(problem$imputations, take_groups, groups)
  }
  problem[c("treatment", "x")] <- rows(problem[c("treatment", "x")])
  problem["floor"] <- list(problem[["floor"]][groups, , drop = FALSE])
  problem$varying <- problem$varying[groups, , , drop = FALSE]
  problem$group_columns <- problem$group_columns[groups, , drop = FALSE]
  if (!is.null(problem$followed)) {
    problem$followed$sampling <- rows(problem$followed$sampling)
    problem$followed$shift <- take_rows(problem$followed$shift, groups)
  }
  problem
}

sampled_cell_fields <- c(
  "n", "mean", "ss", "mass", "weight", "stratum", "trials", "mix", "errors", "unknown_sd", "offset", "others", "paired"
)

# The `data` of panel_job().
panel_sampler_data <- function(problem) {
  c(
    problem[c("family", "time", "treatment", panel_design_fields, "varying", "column_term")],
    problem$cells[names(problem$cells) %in% sampled_cell_fields],
    list(sampling = problem$followed$sampling, fixed = problem$x[, !varying_columns(problem), drop = FALSE]),
    Filter(length, list(cluster = cluster_numbers(problem)))
  )
}

# What each cell is for, from cell_status().
problem_status <- function(problem) {
  cell_status(panel_sampler_data(problem))
}

# For each group, whether it starts with some dose, which later changes.
changes_from_a_dose <- function(treatment) {
  !is_binary(treatment) & treatment[, 1] != 0 & rowSums(column_steps(treatment) != 0) > 0
}
