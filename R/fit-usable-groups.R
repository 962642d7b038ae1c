# Which groups a comparison of two periods can use, and the covariates that they need.

# A group has a change only if it has outcomes in both periods.
keep_linked_groups <- function(index) {
  seen <- rows_by_cell(index) > 0
  linked <- seen[, 1] & seen[, 2]
  if (!any(linked)) {
    stop_unlinked(index, seen)
  }
  note_if_any(
    "group_in_one_period", if (mean(linked) < 0.8) "warning" else "message", sum(!linked),
    "Dropped ", show_groups(index, !linked), " without outcomes in both periods. If that is unexpected, check that ",
    show_names(index$roles$group), " gives a group the same id each time."
  )
  if (all(linked)) index else keep_groups(index, linked)
}

stop_unlinked <- function(index, seen) {
  describe <- function(label, present) {
    paste0("In ", label, ": ", if (any(present)) show_groups(index, present) else "no outcomes", ".")
  }
  stop_data(
    paste0("No group of ", show_names(index$roles$group), " has outcomes in both periods."),
    describe(index$periods$labels[[1]], seen[, 1]),
    describe(index$periods$labels[[2]], seen[, 2]),
    "Give each group the same id in both periods, or choose other `periods`."
  )
}

# The intercept and each effect use up a group; two more give a spread between groups.
fewest_groups <- function(treatments) {
  treatments + 3
}

check_enough_groups <- function(index) {
  fewest <- fewest_groups(length(index$roles$treatment))
  if (length(index$groups) < fewest) {
    stop_data(
      paste0(
        "There are too few groups: ", show_names(index$roles$group), " has ", show_groups(index, TRUE),
        " with outcomes in both periods, and at least ", fewest, " are needed."
      ),
      "`group` should name the units that were treated or not, such as clinics, and not the arms of the study."
    )
  }
}

check_groups_left <- function(index, left, lacking) {
  if (left < fewest_groups(length(index$roles$treatment))) {
    stop_data(
      paste0(
        "There are too few groups: the values of ", show_names(lacking), " are missing, in a period where they are ",
        "needed, for all but ", show_count(left), " of ", show_count(length(index$groups)), "."
      ),
      "Supply the values, or leave the term out. A covariate measured in one period can enter as `pre()` or `post()`."
    )
  }
}

# For read_covariates().
read_two_period_covariate <- function(index, read, label) {
  if (ncol(read$x) > 0 && all(is.na(read$x))) {
    check_groups_left(index, 0, label)
  }
  present <- rows_with_value(index, read)
  # Counting every row by cell is a pass over the data, which most terms can be spared.
  if (sum(present) < length(index$used)) {
    absent <- rows_by_cell(index) - present
    note_missing_covariate(sum(switch(read$source, before = absent[, 1], after = absent[, 2], absent)), label)
  }
  covariate_by_group(read, label)
}
