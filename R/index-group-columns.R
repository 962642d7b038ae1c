# The data's columns that are fixed within each group. A fit keeps them, so that effects can be grouped by any of them.

most_group_columns <- 100

# A data frame with a row for each group, whose first column holds their ids.
read_group_columns <- function(index, outcome) {
  roles <- index$roles[names(index$roles) != "treatment"]
  repeated <- unlist(lapply(list(names(index$data), names(index$joined$table)), function(x) x[duplicated(x)]))
  group <- row_groups(index)
  columns <- stats::setNames(list(index$groups), index$roles$group)
  for (name in setdiff(column_names(index), c(unlist(roles), all.vars(outcome), repeated, "", NA))) {
    columns[[name]] <- group_column(index, name, group)
    if (length(columns) > most_group_columns) {
      break
    }
  }
  list2DF(columns)
}

# NULL for a column that varies within a group. Nothing has asked for it, so one that cannot be read is no error.
group_column <- function(index, name, group) {
  x <- tryCatch(check_single_column(indexed_column(index, name), name), hdid_error = function(error) NULL)
  # Most columns give themselves away in their first rows.
  start <- seq_len(min(length(x), 2000))
  if (is.null(x) || !is_fixed_within(x[start], group[start]) || !is_fixed_within(x, group)) {
    return(NULL)
  }
  plain_group_values(first_by_group(x, group, length(index$groups)), indexed_raw_column(index, name))
}

# For each of `count` groups, its first value of `x` that is not missing.
first_by_group <- function(x, group, count) {
  present <- which(!is.na(x))
  x[present[match(seq_len(count), group[present])]]
}

is_fixed_within <- function(x, group) {
  present <- !is.na(x)
  x <- as.vector(unclass(x))[present]
  all(x == x[match(group[present], group[present])])
}

# With no attributes but those of a factor or a date. Value labels become a factor's levels.
plain_group_values <- function(values, raw) {
  codes <- sort(unique(values))
  labels <- if (is.numeric(values)) value_labels(raw, codes)
  if (length(labels) > 0 && !anyNA(labels) && !anyDuplicated(labels)) {
    return(factor(values, codes, labels))
  }
  if (is.factor(values)) {
    return(factor(valid_text(values), unique(valid_text(levels(droplevels(values)))), ordered = is.ordered(values)))
  }
  if (inherits(values, c("Date", "POSIXct"))) {
    return(structure(as.double(values), class = oldClass(values), tzone = attr(values, "tzone")))
  }
  if (is.character(values)) blanks_as_missing(valid_text(values)) else as.vector(unclass(values))
}
