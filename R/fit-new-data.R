# New data for predict(), read exactly as the fit's own data were. A group that
# lacks a value which it needs gets NA.

read_new_data <- function(problem, family, newdata, group_data = NULL) {
  recipe <- problem$recipe
  if (is_imputed(newdata)) {
    stop_argument("newdata", "a data frame", newdata, "Give one completed data set.")
  }
  newdata <- design_as_table(newdata, "newdata")
  check_table(newdata, "newdata")
  check_group_data(group_data, problem$roles$group)
  check_new_columns(c(problem$roles$treatment, recipe$needed), newdata, group_data)
  index <- if (problem$roles$period %in% names(newdata)) {
    index_of_periods(problem, newdata, family)
  } else {
    index_of_groups(problem, newdata)
  }
  index <- join_group_data(index, group_data)
  coding <- problem$treatment_coding
  treatment <- Map(read_new_treatment, coding$name, coding$entered, recipe$arms, list(index))
  scope <- new_scope(globalenv(), recipe$constants, two_period_windows, recipe$learned, predicting = TRUE)
  x <- lapply(recipe$terms, read_new_covariate, index, scope)
  as_matrix <- function(values, like) {
    matrix(as.double(unlist(values)), length(index$groups), ncol(like), dimnames = list(NULL, colnames(like)))
  }
  treatment <- as_matrix(treatment, problem$treatment)
  x <- as_matrix(x, problem$x[, !is_modifier(problem$terms)[problem$column_term], drop = FALSE])
  if (!is.null(problem$modifiers)) {
    x <- cbind(x, modifier_products(problem$modifiers, treatment, x))
    colnames(x) <- colnames(problem$x)
  }
  list(groups = index$groups, treatment = treatment, x = x)
}

prediction_index <- function(problem, data, period) {
  index_cells(data, problem$roles, new_periods(problem$cells$periods, problem$recipe$period_keys, period))
}

index_of_periods <- function(problem, newdata, family) {
  roles <- problem$roles
  check_new_columns(roles$group, newdata)
  found <- find_periods(newdata, roles$period)
  chosen <- match_periods(problem$recipe$period_keys, found)
  if (all(is.na(chosen))) {
    stop_data(
      paste0(
        show_names(roles$period), " in `newdata` holds neither of the fit's periods, ",
        enumerate(problem$cells$periods), "."
      ),
      "Label the rows before and after as in the fit."
    )
  }
  weigh_as_fitted(prediction_index(problem, newdata, period_codes(found, chosen)), problem, family)
}

# Rows count as they would in a fit, as far as their columns allow, so that the fit's own data give the fit's own
# covariates. A cell with no row that a fit could use keeps all.
weigh_as_fitted <- function(index, problem, family) {
  recipe <- problem$recipe
  response <- response_of(recipe)
  has <- function(names) all(setdiff(names, names(recipe$constants)) %in% names(index$data))
  note_unweighted(setdiff(c(problem$roles$weights, all.vars(response$offset)), names(recipe$constants)), index, recipe)
  index$roles["weights"] <- list(if (has(problem$roles$weights)) problem$roles$weights)
  response$offset <- if (has(all.vars(response$offset))) response$offset
  response$casemix <- Filter(function(term) has(all.vars(term_call(term))), response$casemix)
  scope <- new_scope(globalenv(), recipe$constants, two_period_windows, recipe$learned)
  has_outcome <- has(c(all.vars(response$outcome), problem$roles$n, problem$roles$sd)) &&
    !all(is.na(outcome_values(index, response$outcome, scope)))
  observed <- if (has_outcome) {
    observe_rows(index, response, scope, family)$index
  } else {
    weigh_observed(index, new_outcome("", numeric(length(index$cell))), response, scope)$index
  }
  unseen <- which((rows_by_cell(observed) == 0)[index$cell])
  reindex(
    index,
    cell = replace(observed$cell, unseen, index$cell[unseen]),
    weights = if (!is.null(observed$weights)) replace(observed$weights, unseen, 1)
  )
}

note_unweighted <- function(columns, index, recipe) {
  absent <- setdiff(columns, names(index$data))
  varies <- any(vapply(recipe$terms, `[[`, "", "source") != "as is")
  if (length(absent) > 0 && varies && any(rows_by_cell(index) > 1)) {
    inform_hdid(paste0(
      "`newdata` has no ", show_names(absent, last = "or"), ", so its covariates are not weighted as the fit's were."
    ))
  }
}

# Without a period, each row stands for its group in both periods.
index_of_groups <- function(problem, newdata) {
  check_one_period_enough(problem)
  roles <- problem$roles
  rows <- seq_len(nrow(newdata))
  columns <- intersect(c(roles$group, roles$treatment, problem$recipe$needed), names(newdata))
  twice <- lapply(stats::setNames(nm = columns), function(name) {
    take_rows(if (name == roles$group) read_key(newdata, name) else read_column(newdata, name), c(rows, rows))
  })
  if (!roles$group %in% columns) {
    twice[[roles$group]] <- c(rows, rows)
  }
  prediction_index(problem, twice, rep(1:2, each = length(rows)))
}

# One value cannot be a change, nor both the value before and the value after.
check_one_period_enough <- function(problem) {
  terms <- problem$recipe$terms
  uses <- function(timing) vapply(terms, function(term) timing %in% called_names(term_call(term)), TRUE)
  needs_both <- vapply(terms, `[[`, "", "source") %in% c("change", "both") | uses("change") |
    (uses("post") & any(uses("pre")))
  coding <- problem$treatment_coding
  unclear <- c(coding$name[coding$entered == "change"], labels_of(terms)[needs_both])
  if (length(unclear) > 0) {
    stop_data(
      paste0(
        "`newdata` has no column ", show_names(problem$roles$period), ", but both periods are needed for ",
        show_names(unclear), "."
      ),
      paste0("Give each group rows for ", enumerate(problem$cells$periods), ", as in the data that were fitted.")
    )
  }
}

read_new_treatment <- function(name, entered, arms, index) {
  summary <- summarise_treatment(name, index, function(found) arms, is.null(arms))$summary
  check_still_fixed(list(summary), entered, name, index)
  value_by_group(summary, entered, two_period_windows)
}

read_new_covariate <- function(term, index, scope) {
  read <- term_values(index, term, scope, term$source)
  if (ncol(read$x) != length(term$varies)) {
    stop_data(
      paste0(
        show_names(term$label), " has ", count_of(ncol(read$x), "column"), " in `newdata`, but ",
        length(term$varies), " in the fit."
      ),
      "Give it in the same form."
    )
  }
  check_still_fixed(read$summaries, term$source, term$label, index)
  read$x[, term$varies]
}
