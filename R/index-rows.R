# The index: the user's tables, untouched, with the cell that each row belongs to.

# Of J groups, cell j + J (t - 1) is group j in period t, as in a matrix of groups by periods.
#   data     The user's table.
#   roles    From new_roles().
#   groups   The groups' ids, sorted.
#   periods  The `labels` and `keys` of the periods, in order of time.
#   cell     For each row of `data`, its cell, or NA if it is not used.
#   weights  For each row, how much it counts in a covariate's mean; NULL where all rows of a cell count alike.
#   joined   From new_joined(), or NULL.
# Two more are worked out from `cell`: `rows`, those in use (NULL for all), and `used`, their cells.
new_index <- function(data, roles, groups, periods, cell, weights = NULL, joined = NULL) {
  check_fields(
    "index", is.list(data), is.atomic(groups), is.character(periods$labels), is.integer(cell),
    is.null(weights) || length(weights) == length(cell),
    is.null(joined) || length(joined$row) == length(groups) * length(periods$labels)
  )
  rows <- if (anyNA(cell)) which(!is.na(cell))
  list(
    data = data, roles = roles, groups = groups, periods = periods[c("labels", "keys")], cell = cell,
    weights = weights, joined = joined, rows = rows, used = take_rows(cell, rows)
  )
}

# The only way in which an index changes.
reindex <- function(index, groups = index$groups, cell = index$cell, weights = index$weights, joined = index$joined) {
  new_index(index$data, index$roles, groups, index$periods, cell, weights, joined)
}

cell_count <- function(index) {
  length(index$groups) * length(index$periods$labels)
}

# Values for each cell, as a matrix of groups by periods.
by_cell <- function(index, values) {
  matrix(values, length(index$groups), length(index$periods$labels))
}

rows_by_cell <- function(index, cells = index$used) {
  by_cell(index, tabulate(cells, cell_count(index)))
}

# From values for the rows in use, with NA for the others.
for_every_row <- function(index, values) {
  if (is.null(index$rows)) values else take_rows(values, replace(index$cell, index$rows, seq_along(index$rows)))
}

# The group of each row in use.
row_groups <- function(index) {
  rep_len(seq_along(index$groups), cell_count(index))[index$used]
}

# Those of both tables.
column_names <- function(index) {
  c(names(index$data), index$joined$columns)
}

# The values of a column of either table, for the rows in use.
indexed_column <- function(index, name) {
  own <- if (name %in% names(index$data)) take_rows(read_column(index$data, name), index$rows)
  if (!is_joined(index, name)) {
    return(own)
  }
  joined <- take_rows(read_column(index$joined$table, name), index$joined$row[index$used])
  if (!is.null(own)) {
    check_tables_agree(own, joined, name)
  }
  joined
}

indexed_raw_column <- function(index, name) {
  raw_column(if (is_joined(index, name)) index$joined$table else index$data, name)
}

is_joined <- function(index, name) {
  name %in% index$joined$columns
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

# Without the rows of the `cells` that are TRUE. Every group stays.
empty_cells <- function(index, cells) {
  reindex(index, cell = replace(index$cell, which(c(cells)[index$cell]), NA))
}

drop_rows_where <- function(index, rows, name, kind, state = "missing") {
  rows <- rows[!is.na(index$cell[rows])]
  if (length(rows) == 0) {
    return(index)
  }
  if (length(rows) == length(index$used)) {
    stop_data(
      paste0(show_names(name), " is ", state, " in every row that could be used."),
      "Check how the column was read or computed."
    )
  }
  note_dropped_rows(length(rows), name, kind, state)
  reindex(index, cell = replace(index$cell, rows, NA))
}

note_dropped_rows <- function(count, name, kind, state = "missing") {
  note_if_any(
    kind, "message", count, "Dropped ", count_of(count, "row"), " where ", show_names(name), " is ", state, "."
  )
}

# "2 groups (3 and 17)".
show_groups <- function(index, which) {
  ids <- index$groups[which]
  paste0(count_of(length(ids), "group"), " (", show_ids(ids), ")")
}

# The groups of the cells where `marked` is TRUE.
show_cells <- function(index, marked) {
  show_groups(index, which(rowSums(by_cell(index, marked), na.rm = TRUE) > 0))
}

# The index of only the rows that are eligible, or that are not. Without that role, all are eligible.
subgroup_rows <- function(index, eligible = TRUE) {
  name <- index$roles[["eligible"]]
  if (is.null(name)) {
    return(index)
  }
  flags <- read_eligibility(index$data, name)
  index <- drop_rows_where(index, which(is.na(flags)), name, "missing_eligibility")
  reindex(index, cell = replace(index$cell, which(flags != eligible), NA))
}
