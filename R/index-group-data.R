# `group_data`: a second table with one row per group, or per group and period.

# table    The user's second table.
# row      For each cell, its row of `table`.
# columns  The names of the columns that it supplies.
new_joined <- function(table, row, columns) {
  check_fields("join", is.data.frame(table), is.integer(row), is.character(columns))
  list(table = table, row = row, columns = columns)
}

# Finds the row of the table for each cell. No column is copied until it is used.
join_group_data <- function(index, table) {
  if (is.null(table)) {
    return(index)
  }
  by_period <- index$roles$period %in% names(table)
  key <- group_data_key(table, index$roles$group)
  period <- if (by_period) group_data_periods(table, index) else rep(1L, length(key))
  check_keys_present(table, is.na(key) & !is.na(period), index$roles$group)
  check_keys_unique(key, period, index$roles, by_period)
  wanted <- label_text(index$groups)
  row_in <- function(t) match(wanted, replace(key, !period %in% if (by_period) t else 1L, NA))
  row <- unlist(lapply(seq_along(index$periods$labels), row_in))
  check_keys_cover(index, is.na(row) & rows_by_cell(index) > 0, key, by_period, names(table))
  reindex(index, joined = new_joined(table, row, setdiff(names(table), index$roles[c("group", "period")])))
}

group_data_key <- function(table, name) {
  distinct <- distinct_values(read_key(table, name))
  label_text(distinct$values)[distinct$code]
}

group_data_periods <- function(table, index) {
  found <- find_periods(table, index$roles$period)
  check_keys_present(table, is.na(found$code), index$roles$period)
  period_codes(found, match_periods(index$periods$keys, found))
}

# Rows that are empty throughout, as spreadsheets leave them, hold nothing to lose.
check_keys_present <- function(table, absent, name) {
  rows <- which(absent)
  is_filled <- function(x) {
    if (is.atomic(x) && is.null(dim(x))) !is_blank(valid_text(x[rows])) else FALSE
  }
  filled <- if (length(rows) > 0) rows[Reduce(`|`, lapply(table, is_filled))]
  if (length(filled) > 0) {
    stop_data(
      paste0(
        show_names(name), " is missing in ", count_of(length(filled), "row"), " of `group_data` (",
        show_values(filled), ")."
      ),
      "Fill in the key, or remove those rows."
    )
  }
}

check_keys_unique <- function(key, period, roles, by_period) {
  repeated <- !is.na(key) & !is.na(period) & duplicated(paste(period, key))
  if (any(repeated)) {
    stop_data(
      paste0(
        "`group_data` has duplicate rows for ", show_names(roles$group), " ", show_values(unique(key[repeated])),
        if (by_period) " in one period", "."
      ),
      paste0("Keep one row per group, or one per group and period with a column ", show_names(roles$period), ".")
    )
  }
}

check_keys_cover <- function(index, absent, key, by_period, columns) {
  if (any(absent)) {
    unmatched <- setdiff(key, c(label_text(index$groups), NA))
    periods <- index$periods$labels[colSums(absent) > 0]
    stop_data(
      paste0(
        "`group_data` is missing a row for ", show_cells(index, absent), " of ", show_names(index$roles$group),
        if (by_period) paste0(" in ", enumerate(periods)), "."
      ),
      if (length(unmatched) > 0) paste0("Its ids that match no group in use are ", show_labels(unmatched), "."),
      "Add the rows, write the ids the same way in both tables, or remove those groups from `data`.",
      if (any(index$roles$treatment %in% columns)) unlisted_advice(index$roles, by_period),
      if (by_period) paste0("If it applies to every period, remove its column ", show_names(index$roles$period), ".")
    )
  }
}

unlisted_advice <- function(roles, by_period) {
  keys <- deparse1(valid_text(c(roles$group, if (by_period) roles$period)))
  paste0(
    "If it lists only the treated, add the rest with `merge(unique(as.data.frame(data)[", keys, "]), group_data, ",
    "all.x = TRUE)`. Then fill in their `treatment` and covariates; an `adoption` stays NA for never."
  )
}
