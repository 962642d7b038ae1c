# Sums over the `members` of a table's rows: a list that has, for each row, the positions of its cells.

member_totals <- function(values, members) {
  vapply(members, function(cells) sum(values[cells]), 0)
}

member_means <- function(values, members, weight) {
  member_totals(values * weight, members) / member_totals(weight, members)
}

# From each cell's `row`, which is 0 for none.
row_members <- function(row) {
  cells <- which(row > 0)
  unname(split(cells, factor(as.integer(row[cells]), seq_len(max(row, 0)))))
}

# Of a panel with this many `groups`.
member_groups <- function(members, groups) {
  vapply(members, function(cells) length(unique(cells %% groups)), 1L)
}

# One for each imputation.
completed_posteriors <- function(posterior) {
  if (is.null(posterior$completed)) list(posterior) else posterior$completed
}
