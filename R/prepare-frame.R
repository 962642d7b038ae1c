# The frame: the user's table, untouched, with the cell that each row belongs
# to. Of J groups, cell j is group j before and cell J + j is group j after; a
# row that is not used has NA.

new_frame <- function(data, roles, scope, periods) {
  groups <- index_groups(read_key(data, roles$group), periods$side, roles$group)
  frame <- list(data = data, roles = roles, scope = scope, groups = groups$ids, periods = periods[c("labels", "keys")])
  with_cells(forget_learned(frame), groups$code + length(groups$ids) * periods$side)
}

# `rows` are the rows in use (NULL for all) and `used` their cells.
with_cells <- function(frame, cell) {
  rows <- if (anyNA(cell)) which(!is.na(cell))
  frame[c("cell", "rows", "used")] <- list(cell, rows, take_rows(cell, rows))
  frame
}

# `learned` gathers what the data decide and new data must reuse: the levels of
# factors, the centre of scale(), the knots of a spline.
forget_learned <- function(frame) {
  frame$learned <- new.env(parent = emptyenv())
  frame
}

cell_count <- function(frame) {
  2L * length(frame$groups)
}

before_of <- function(by_cell) {
  by_cell[seq_len(length(by_cell) / 2)]
}

after_of <- function(by_cell) {
  by_cell[-seq_len(length(by_cell) / 2)]
}

# The values of a column of either table, for the rows in use.
frame_column <- function(frame, name) {
  own <- if (name %in% names(frame$data)) take_rows(read_column(frame$data, name), frame$rows)
  if (!is_joined(frame, name)) {
    return(own)
  }
  joined <- take_rows(read_column(frame$joined$table, name), frame$joined$row[frame$used])
  if (!is.null(own)) {
    check_tables_agree(own, joined, name)
  }
  joined
}

frame_raw_column <- function(frame, name) {
  raw_column(if (is_joined(frame, name)) frame$joined$table else frame$data, name)
}

# n, mean, min and max by cell of `values`, given for the rows in use.
summarise_cells <- function(frame, values) {
  summary <- native_cell_summaries(values, frame$used, cell_count(frame))
  if (!is.null(frame$weights)) {
    weights <- replace(take_rows(frame$weights, frame$rows), is.na(values), NA)
    mean_of <- function(x) native_cell_summaries(x, frame$used, cell_count(frame))$mean
    summary$mean <- summary$min + mean_of(weights * (values - summary$min[frame$used])) / mean_of(weights)
  }
  summary
}

# The same for an ordinary column of one of `types`, read in place. NULL for any other.
summarise_in_place <- function(frame, name, types = c("double", "integer")) {
  if (is_joined(frame, name) || !is.null(frame$weights)) {
    return(NULL)
  }
  x <- raw_column(frame$data, name)
  if (typeof(x) %in% types && !is.object(x) && is.null(dim(x))) native_cell_summaries(x, frame$cell, cell_count(frame))
}

note_dropped_rows <- function(count, name, kind, state = "missing") {
  if (count > 0) {
    add_note(
      kind, "message", count, "Dropped ", count_of(count, "row"), " where ", show_names(name), " is ", state, "."
    )
  }
}

# "2 groups (3 and 17)".
show_groups <- function(frame, which) {
  ids <- frame$groups[which]
  paste0(count_of(length(ids), "group"), " (", show_ids(ids), ")")
}

# The groups of the cells where `by_cell` is TRUE.
show_cells <- function(frame, by_cell) {
  show_groups(frame, which(before_of(by_cell) | after_of(by_cell)))
}

show_ids <- function(ids) {
  if (is.numeric(ids)) enumerate(label_text(utils::head(ids, 5)), 5, total = length(ids)) else show_values(ids)
}
