# Which groups there are, and which of them can be used.

# The sorted ids of the groups seen in the two periods, and each row's position among them.
index_groups <- function(x, side, name) {
  distinct <- distinct_values(x)
  rows <- tabulate(if (anyNA(side)) distinct$code[!is.na(side)] else distinct$code, length(distinct$values))
  if (sum(rows) == 0) {
    stop_all_missing(name)
  }
  note_dropped_rows(sum(tabulate(side + 1L, 2)) - sum(rows), name, "missing_group")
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
  if (long > 0) {
    add_note(
      "long_ids", "warning", long,
      show_names(name), " has ids with more digits than a number can hold, so different ids may have been merged ",
      "when the data were read. Read the column as text, for example with `colClasses`."
    )
  }
}

keep_groups <- function(frame, kept) {
  position <- replace(cumsum(kept), !kept, NA)
  frame$groups <- frame$groups[kept]
  with_cells(frame, c(position, position + sum(kept))[frame$cell])
}

# A group has a change only if it has outcomes in both periods.
keep_linked_groups <- function(frame) {
  seen <- tabulate(frame$used, cell_count(frame)) > 0
  linked <- before_of(seen) & after_of(seen)
  if (!any(linked)) {
    stop_unlinked(frame, seen)
  }
  if (all(linked)) {
    return(frame)
  }
  add_note(
    "group_in_one_period", if (mean(linked) < 0.8) "warning" else "message", sum(!linked),
    "Dropped ", show_groups(frame, !linked), " without outcomes in both periods. If that is unexpected, check that ",
    show_names(frame$roles$group), " gives a group the same id each time."
  )
  keep_groups(frame, linked)
}

stop_unlinked <- function(frame, seen) {
  describe <- function(label, present) {
    paste0("In ", label, ": ", if (any(present)) show_groups(frame, present) else "no outcomes", ".")
  }
  stop_data(
    paste0("No group of ", show_names(frame$roles$group), " has outcomes in both periods."),
    describe(frame$periods$labels[[1]], before_of(seen)),
    describe(frame$periods$labels[[2]], after_of(seen)),
    "Give each group the same id in both periods, or choose other `periods`."
  )
}

# The intercept and each effect use up a group; two more give a spread between groups.
fewest_groups <- function(treatments) {
  treatments + 3
}

check_enough_groups <- function(frame) {
  fewest <- fewest_groups(length(frame$roles$treatment))
  if (length(frame$groups) < fewest) {
    stop_data(
      paste0(
        "There are too few groups: ", show_names(frame$roles$group), " has ", show_groups(frame, TRUE),
        " with outcomes in both periods, and at least ", fewest, " are needed."
      ),
      "`group` should name the units that were treated or not, such as clinics, and not the arms of the study."
    )
  }
}

check_groups_left <- function(frame, left, lacking) {
  if (left < fewest_groups(length(frame$roles$treatment))) {
    stop_data(
      paste0(
        "There are too few groups: the values of ", show_names(lacking), " are missing, in a period where they are ",
        "needed, for all but ", show_count(left), " of ", show_count(length(frame$groups)), "."
      ),
      "Supply the values, or leave the term out. A covariate measured in one period can enter as `pre()` or `post()`."
    )
  }
}
