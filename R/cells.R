# The cells: the outcome, reduced to one table of groups by periods.

# groups    The groups' ids.
# periods   The periods' labels, in order of time.
# n         A matrix of groups by periods: the individuals with an outcome. A missing cell has none.
# mean, ss  Likewise: their mean, and their sum of squared deviations from it. Both are NaN in a missing cell.
# binary    Whether every individual's outcome is 0 or 1.
new_cells <- function(groups, periods, n, mean, ss, binary) {
  shape <- c(length(groups), length(periods))
  check_fields(
    "table of cells", is.atomic(groups), is.character(periods), rlang::is_bool(binary),
    identical(dim(n), shape), identical(dim(mean), shape), identical(dim(ss), shape), all(n >= 0)
  )
  list(groups = groups, periods = periods, n = n, mean = mean, ss = ss, binary = binary)
}

# From whole numbers, so that rows in any order and counts agree to the last bit.
binary_moments <- function(successes, n) {
  list(mean = successes / n, ss = successes * (n - successes) / n)
}

# The `n`, `mean` and `ss` of the groups in one period.
in_period <- function(cells, period) {
  lapply(cells[c("n", "mean", "ss")], function(values) values[, period])
}
