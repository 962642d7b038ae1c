# Which groups there are, and the cell of each row.

# `periods` is from new_periods().
index_cells <- function(data, roles, periods) {
  note_grouped_table(data, unlist(roles))
  groups <- index_groups(read_key(data, roles$group), periods$code, roles$group)
  new_index(data, roles, groups$ids, periods, groups$code + length(groups$ids) * (periods$code - 1L))
}

# The sorted ids of the groups seen in those periods, and each row's position among them.
index_groups <- function(x, period, name) {
  distinct <- distinct_values(x)
  rows <- tabulate(if (anyNA(period)) distinct$code[!is.na(period)] else distinct$code, length(distinct$values))
  if (sum(rows) == 0) {
    stop_all_missing(name)
  }
  note_dropped_rows((if (anyNA(period)) sum(!is.na(period)) else length(period)) - sum(rows), name, "missing_group")
  seen <- which(rows > 0)
  ids <- if (is.numeric(distinct$values)) distinct$values[seen] else label_text(distinct$values[seen])
  check_group_ids(ids, name)
  sorted <- order_ids(ids)
  list(ids = ids[sorted], code = match(seq_along(rows), seen[sorted])[distinct$code])
}

# The order sets which random numbers a group gets, so it is the same in every
# locale, and the same for 10 as for "10".
order_ids <- function(ids) {
  if (is.numeric(ids)) order(ids) else order(text_number(ids), ids, method = "radix")
}

check_group_ids <- function(ids, name) {
  if (is.character(ids)) {
    check_label_variants(ids, name, "a group")
    note_missing_markers(ids, name)
  } else {
    check_numeric_ids(ids, name)
  }
}

check_numeric_ids <- function(ids, name) {
  if (any(is.infinite(ids))) {
    stop_data(paste0(show_names(name), " holds Inf, which is not an id."), "Correct those values or set them to NA.")
  }
  long <- sum(abs(ids) > largest_exact_integer)
  note_if_any(
    "long_ids", "warning", long,
    show_names(name), " has ids with more digits than a number can hold, so different ids may have been merged ",
    "when the data were read. Read the column as text, for example with `colClasses`."
  )
}

# `group_data` must then be joined again.
keep_groups <- function(index, kept) {
  position <- replace(cumsum(kept), !kept, NA)
  cell <- position + sum(kept) * rep(seq_along(index$periods$labels) - 1L, each = length(kept))
  reindex(index, groups = index$groups[kept], cell = cell[index$cell], joined = NULL)
}
