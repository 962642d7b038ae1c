# Whether data are those that a panel's fit was made from: see update-compare.R.

panel_difference <- function(problem, data, group_data, still_used, envir) {
  recipe <- problem$recipe
  unshifted <- unshifted_means(problem)
  stored <- raw_cells(replace(problem$cells, "mean", list(unshifted)))
  scope <- new_scope(envir, recipe$constants, panel_windows(problem$treatment, problem$anticipation))
  found <- reread_cells(
    data, problem$roles, stored$periods, recipe$period_keys, response_of(recipe), scope, family_of(problem)
  )
  counts <- names(dropping_notes)[match(problem$notes$kind, dropping_notes)]
  dropped <- function(what) sum(problem$notes$count[counts %in% what])
  position <- match(label_text(found$cells$groups), label_text(stored$groups))
  unused <- found$cells$n > 0 & !is.na(position) & stored$n[position, , drop = FALSE] == 0
  if (sum(unused) <= dropped("cells")) {
    found$cells[c("n", "mean", "ss")] <- Map(replace, found$cells[c("n", "mean", "ss")], list(unused), c(0, NaN, NaN))
  }
  usable <- rowSums(found$cells$n) > 0
  difference <- cells_difference(stored, found$cells, problem$outcome, usable, dropped(c("cells", "groups")))
  if (!is.null(difference)) {
    return(difference)
  }
  if (problem$treatment_coding$entered == "adoption") {
    group_data <- with_unlisted_groups(group_data, found$index, recipe$needed)
  }
  index <- join_group_data(drop_cells(found$index, unused | is.na(position)), group_data)
  adjustment <- adjustment_difference(problem, unshifted, index, found$outcome, scope)
  scope <- new_scope(envir, recipe$constants, scope$windows, recipe$learned, predicting = TRUE)
  treatment <- function(k) reread_schedule(problem, index)
  term <- function(k) reread_term(problem, k, index, scope)
  c(
    adjustment, design_difference(problem, index, still_used, treatment, term), cluster_difference(problem, index),
    others_difference(problem, data, new_scope(envir, recipe$constants, scope$windows))
  )[1]
}

cluster_difference <- function(problem, index) {
  name <- problem$roles[["cluster"]]
  if (isTRUE(name %in% column_names(index))) {
    position <- match(label_text(problem$cells$groups), label_text(index$groups))
    found <- with_cluster_column(list(), index)[[name]][position]
    stored <- cluster_labels(problem)
    values_difference(match(stored, stored), match(found, found), name, problem$cells$groups)
  }
}

others_difference <- function(problem, data, scope) {
  stored <- problem$cells[["others"]]$given
  if (!is.null(stored)) {
    found <- reread_cells(
      data, problem$roles, problem$cells$periods, problem$recipe$period_keys, response_of(problem$recipe), scope,
      family_of(problem), eligible = FALSE
    )$cells
    means <- found$mean[match(label_text(problem$cells$groups), label_text(found$groups)), , drop = FALSE]
    values_difference(stored, replace(means, is.na(stored), NA), problem$outcome, problem$cells$groups)
  }
}

reread_schedule <- function(problem, index) {
  coding <- problem$treatment_coding
  design <- c(
    problem[panel_design_fields],
    list(entered = coding$entered, treated = if (!is.na(coding$treated)) coding$treated)
  )
  periods <- index_panel_periods(index$data, problem$roles$period, problem$period_values, problem$effect)
  found <- read_schedule(index, periods, design, rows_by_cell(index) > 0)$values
  list(stored = replace(given_treatment(problem), problem$cells$n == 0, NA), found = found)
}

reread_term <- function(problem, k, index, scope) {
  term <- problem$recipe$terms[[k]]
  read <- term_values(index, term, scope, term$source)
  columns <- problem$column_term == k
  if (ncol(read$x) != length(term$varies)) {
    return(paste0(show_names(term$label), " has another number of columns."))
  }
  if (!problem$terms$varies[[k]]) {
    check_still_fixed(read$summaries, term$source, term$label, index)
    return(list(stored = problem$x[, columns, drop = FALSE], found = read$x[, term$varies, drop = FALSE]))
  }
  stored <- matrix(problem$varying[, , utils::tail(columns, dim(problem$varying)[[3]])], nrow(problem$x))
  list(stored = stored, found = do.call(cbind, lapply(read$summaries[term$varies], `[[`, "mean")))
}
