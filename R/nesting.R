# Larger units that hold the groups, and a warning where the data seem to have such units and the call does not.

fewest_clusters <- 4

# Each group's cluster, as the user's column has it, or NULL.
cluster_labels <- function(problem) {
  name <- problem$roles[["cluster"]]
  if (!is.null(name)) problem$group_columns[[name]]
}

# By the analysis of variance, and at least 0. `unit` holds the numbers from 1 up.
intraclass_correlation <- function(values, unit) {
  sizes <- tabulate(unit)
  within <- sum((values - stats::ave(values, unit))^2) / (length(values) - length(sizes))
  between <- sum((stats::ave(values, unit) - mean(values))^2) / (length(sizes) - 1)
  size <- (length(values) - sum(sizes^2) / length(values)) / (length(sizes) - 1)
  max((between - within) / (between + (size - 1) * within), 0, na.rm = TRUE)
}

# `columns` are fixed within the groups, and `treatment` is one number for each. `changes()` gives a matrix of groups by
# their changes that the treatment did not cause, with NA for the others. `remedy` is a function of a column's name.
note_nesting <- function(columns, treatment, changes, group, remedy) {
  units <- lapply(columns, nesting_units, treatment)
  units <- units[lengths(units) > 0]
  units <- units[!duplicated(units)]
  if (length(units) == 0) {
    return(invisible())
  }
  found <- vapply(units, sharing_of_changes, c(inflation = 0, p.value = 0), scored_changes(changes()))
  found <- found[, which(found["p.value", ] < 0.02 / length(units) & found["inflation", ] > 1.3), drop = FALSE]
  if (ncol(found) > 0) {
    name <- colnames(found)[[which.min(found["p.value", ])]]
    add_note(
      "nested_groups", "warning", max(units[[name]]),
      "The groups (", show_names(group), ") lie within the ", max(units[[name]]), " values of ", show_names(name),
      ", which largely decide the treatment. Groups with the same value also change together, so the interval is ",
      "probably much too narrow. ", remedy(name)
    )
  }
}

# Each group's unit, if a column gathers the groups into units that largely fix their `treatment`. Otherwise NULL.
nesting_units <- function(column, treatment) {
  # A measurement of the larger units, such as their income, is no name for them.
  if (is.double(column) && any(column != round(column), na.rm = TRUE)) {
    return(NULL)
  }
  unit <- match(column, unique(column))
  # A column that only restates the treatment has no more values than that.
  is_nesting <- max(unit) >= fewest_clusters && max(unit) <= length(unit) / 1.5 && !is_fixed_within(unit, treatment)
  if (is_nesting && intraclass_correlation(treatment, unit) > 0.5) unit
}

# Normal scores within each column, so that no wild group decides the test. An unknown change is 0.
scored_changes <- function(changes) {
  matrix(nrow = nrow(changes), apply(changes, 2, function(values) {
    seen <- is.finite(values)
    replace(numeric(length(values)), seen, normal_scores(values[seen]))
  }))
}

# How far the variance of the units' totals exceeds what independent groups would give, and its p-value. The reference
# is a chi-squared with the variance that the totals would have if each group's changes had a random sign.
sharing_of_changes <- function(unit, scores) {
  own <- rowSums(scores^2)
  products <- vapply(split(seq_along(unit), unit), function(rows) sum(crossprod(scores[rows, , drop = FALSE])^2), 0)
  df <- sum(own)^2 / (sum(products) - sum(own^2))
  # Scores add up to zero, which takes one unit's worth from their totals.
  inflation <- sum(rowsum(scores, unit)^2) / sum(own) * max(unit) / (max(unit) - 1)
  c(inflation, if (is.finite(df) && df > 0) stats::pchisq(inflation * df, df, lower.tail = FALSE) else 1)
}
