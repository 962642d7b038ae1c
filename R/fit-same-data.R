# Whether data are those that a fit of two periods was made from: see update-compare.R.

problem_difference <- function(problem, data, group_data, still_used, envir) {
  recipe <- problem$recipe
  scope <- new_scope(envir, recipe$constants, two_period_windows, recipe$learned, predicting = TRUE)
  # What the outcome's own calls learned was not stored.
  fresh <- new_scope(envir, recipe$constants, two_period_windows)
  found <- reread_cells(
    data, problem$roles, problem$cells$periods, recipe$period_keys, response_of(recipe), fresh, family_of(problem)
  )
  dropped <- sum(problem$notes$count[problem$notes$kind == "group_without_value"])
  usable <- rowSums(found$cells$n > 0) == 2
  difference <- cells_difference(raw_cells(problem$cells), found$cells, problem$outcome, usable, dropped)
  if (!is.null(difference)) {
    return(difference)
  }
  index <- keep_groups(found$index, label_text(found$index$groups) %in% label_text(problem$cells$groups))
  adjustment <- adjustment_difference(problem, problem$cells$mean, index, found$outcome, fresh)
  index <- join_group_data(index, group_data)
  coding <- problem$treatment_coding
  treatment <- function(k) {
    found <- read_new_treatment(coding$name[[k]], coding$entered[[k]], recipe$arms[[k]], index)
    list(stored = problem$treatment[, k], found = found)
  }
  term <- function(k) {
    list(stored = problem$x[, problem$column_term == k], found = read_new_covariate(recipe$terms[[k]], index, scope))
  }
  c(adjustment, design_difference(problem, index, still_used, treatment, term))[1]
}
