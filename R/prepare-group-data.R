# `group_data`: a second table with one row per group, or per group and period.

check_group_data <- function(group_data, group) {
  if (!is.null(group_data)) {
    check_table(group_data, "group_data")
    if (!group %in% names(group_data)) {
      stop_absent_column(group, "`group`", group_data, table = "group_data")
    }
  }
  group_data
}

# Finds the row of the table for each cell. No column is copied until it is used.
join_group_data <- function(frame, table) {
  if (is.null(table)) {
    return(frame)
  }
  by_period <- frame$roles$period %in% names(table)
  key <- group_data_key(table, frame$roles$group)
  side <- if (by_period) group_data_sides(table, frame, key) else rep(0L, length(key))
  check_keys_present(table, is.na(key) & !is.na(side), frame$roles$group)
  check_keys_unique(key, side, frame$roles, by_period)
  wanted <- label_text(frame$groups)
  row_in <- function(period) match(wanted, replace(key, !side %in% period, NA))
  row <- c(row_in(0L), row_in(if (by_period) 1L else 0L))
  check_keys_cover(frame, is.na(row) & tabulate(frame$used, length(row)) > 0, key, by_period)
  frame$joined <- list(table = table, row = row, columns = setdiff(names(table), frame$roles[c("group", "period")]))
  frame
}

is_joined <- function(frame, name) {
  name %in% frame$joined$columns
}

group_data_key <- function(table, name) {
  distinct <- distinct_values(read_key(table, name))
  label_text(distinct$values)[distinct$code]
}

group_data_sides <- function(table, frame, key) {
  found <- find_periods(table, frame$roles$period)
  check_keys_present(table, is.na(found$code), frame$roles$period)
  period_sides(found, match_periods(frame$periods$keys, found))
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

check_keys_unique <- function(key, side, roles, by_period) {
  repeated <- !is.na(key) & !is.na(side) & duplicated(paste(side, key))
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

check_keys_cover <- function(frame, absent, key, by_period) {
  if (any(absent)) {
    unmatched <- setdiff(key, c(label_text(frame$groups), NA))
    periods <- frame$periods$labels[c(any(before_of(absent)), any(after_of(absent)))]
    stop_data(
      paste0(
        "`group_data` is missing a row for ", show_cells(frame, absent), " of ", show_names(frame$roles$group),
        if (by_period) paste0(" in ", enumerate(periods)), "."
      ),
      if (length(unmatched) > 0) paste0("Its ids that match no group in use are ", show_values(unmatched), "."),
      "Add the rows, write the ids alike in both tables, or remove those groups from `data`.",
      if (by_period) paste0("If it holds for both periods, remove its column ", show_names(frame$roles$period), ".")
    )
  }
}

check_tables_agree <- function(own, joined, name) {
  comparable <- function(x) if (is_text(x)) as.character(x) else as.double(x)
  if (!identical(comparable(own), comparable(joined))) {
    stop_data(
      paste0(show_names(name), " is a column of both `data` and `group_data`, with different values."),
      "Rename or remove one of the two."
    )
  }
}
