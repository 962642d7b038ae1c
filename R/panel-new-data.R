# Which of a panel's cells a prediction is for, as positions in a matrix of groups by periods.

# Those with outcomes, by group and then period, and named by both.
observed_cells <- function(data) {
  cells <- which(data$cells$n > 0)
  cells <- cells[order(row(data$cells$n)[cells])]
  stats::setNames(cells, cell_labels(data, cells))
}

# The `group` and `period` of each cell, as the user's columns hold them.
name_cells <- function(data, cells) {
  list(group = data$cells$groups[row(data$cells$n)[cells]], period = data$period_values[col(data$cells$n)[cells]])
}

cell_labels <- function(data, cells) {
  groups <- group_names(data$cells$groups)[row(data$cells$n)[cells]]
  labels <- paste0(groups, ":", data$cells$periods[col(data$cells$n)[cells]])
  replace(labels, is.na(cells), NA)
}

# The cell of each row of `newdata`, or NA.
cells_of_rows <- function(data, newdata) {
  check_table(newdata, "newdata")
  roles <- data$roles
  check_new_columns(c(roles$group, roles$period), newdata)
  group <- match(group_data_key(newdata, roles$group), label_text(data$cells$groups))
  found <- find_periods(newdata, roles$period)
  cells <- group + length(data$cells$groups) * (period_codes(found, match_periods(data$recipe$period_keys, found)) - 1L)
  if (anyNA(cells)) {
    warn_hdid(
      paste0("The prediction is NA for ", count_of(sum(is.na(cells)), "row"), " of `newdata`."),
      "Each group has its own level and each period its own mean, so only those in the fit can be predicted."
    )
  }
  if (isTRUE(roles[["eligible"]] %in% names(newdata))) {
    cells <- only_eligible(cells, read_eligibility(newdata, roles$eligible))
  }
  check_treated_as_fitted(data, newdata, cells)
  unread <- setdiff(intersect(data$recipe$needed, names(newdata)), unlist(roles))
  if (length(unread) > 0) {
    inform_hdid(paste0("Predictions use the fit's own values of ", show_names(unread), ", and not those in `newdata`."))
  }
  stats::setNames(cells, cell_labels(data, cells))
}

only_eligible <- function(cells, eligible) {
  others <- !eligible %in% TRUE
  if (any(others)) {
    inform_hdid(paste0("Only the eligible are predicted, so ", count_of(sum(others), "row gets", "rows get"), " NA."))
  }
  replace(cells, others, NA)
}

# Setting the treatment to zero is how most models give a counterfactual, and here it would do nothing.
check_treated_as_fitted <- function(data, newdata, cells) {
  name <- data$roles$treatment
  if (!name %in% names(newdata)) {
    return(invisible())
  }
  given <- check_single_column(read_column(newdata, name), name)
  differs <- if (data$treatment_coding$entered == "adoption") {
    fitted <- label_text(data$group_columns[[name]])[row(data$treatment)[cells]]
    (is.na(given) & data$treatment[cells] != 0) | (!is.na(given) & (is.na(fitted) | label_text(given) != fitted))
  } else {
    arms <- data$recipe$arms[[1]]
    found <- find_arms(given, raw_column(newdata, name))
    values <- if (is.null(arms)) text_number(given) else arm_indicator(found, arms, name)
    abs(values - given_treatment(data)[cells]) > exact_fit * spread_of(data$treatment)
  }
  if (any(differs & data$cells$n[cells] > 0, na.rm = TRUE)) {
    stop_data(
      paste0(show_names(name), " in `newdata` differs from the fit's, and a panel predicts only for that treatment."),
      "For the outcome without treatment, leave the column out and use `type = \"untreated\"`."
    )
  }
}
