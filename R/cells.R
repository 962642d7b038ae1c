# The cells: the outcome, reduced to one table of groups by periods.

# groups    The groups' ids.
# periods   The periods' labels, in order of time.
# n         A matrix of groups by periods: the individuals with an outcome. A missing cell has none.
# mean, ss  Likewise: their mean, and their sum of squared deviations from it. Both are NaN in a missing cell.
# binary    Whether every individual's outcome is 0 or 1.
#
# adjust_cells() may replace `n`, `mean` and `ss` by those of a simple sample that is as precise as the real one. For
# counts, `n` is then an amount of time. It adds such of these as apply, which are otherwise NULL:
# raw       The `n`, `mean` and `ss` of the rows as they were given.
# mass      A matrix: what each cell counts for in an average over individuals.
# weight    A matrix: the mean of the user's weights in each cell.
# stratum   For each group, the class within which it is compared, or NA. Only hdid_effects() sets it.
# mass_unit With weights, what one of `mass` stands for.
# trials    Matrices `n`, `mean` and `offset`, of the binomial trials that have the likelihood of a cell's events.
# mix       With `trials`: what case mix adds to the log odds, in equal shares of the individuals.
# errors    An array of groups by periods by standard normal errors: how each, in the case mix's coefficients, moves
#           the cells on the scale of the link.
# casemix   A data frame of those coefficients: `term`, `estimate` and `std.error`.
# repeated  For each group, the individuals seen more than once, where the cells' precision allows for them.
#
# In a triple difference these are the cells of the eligible, and against_others() adds:
# others    The `n`, `mean`, `ss` and `mass` of those who are not, and their means as they were `given`.
# paired    For events, from paired_trials().
# offset    Their level on the scale of the link, less its mean.
#
# unknown_sd  TRUE where the data give means and sizes alone, and otherwise NULL. `ss` is then zero, and `n` need not be
#             whole. The samplers learn one rate, which over a cell's `n` is its sampling variance.
new_cells <- function(groups, periods, n, mean, ss, binary, ...) {
  shape <- c(length(groups), length(periods))
  added <- Filter(Negate(is.null), list(...))
  check_fields(
    "table of cells", is.atomic(groups), is.character(periods), rlang::is_bool(binary),
    identical(dim(n), shape), identical(dim(mean), shape), identical(dim(ss), shape), all(n >= 0),
    all(names(added) %in% c("raw", "mass", "weight", "trials", "mix", "errors", "casemix", "repeated", "unknown_sd"))
  )
  c(list(groups = groups, periods = periods, n = n, mean = mean, ss = ss, binary = binary), added)
}

# The cells as they were before any adjustment, whose `n` counts individuals.
raw_cells <- function(cells) {
  c(cells[c("groups", "periods")], if (is.null(cells$raw)) cells[c("n", "mean", "ss")] else cells$raw, cells["binary"])
}

# What the groups' drift must explain: each cell's level on the scale of the link, less any offset.
compared_levels <- function(cells, family) {
  family$likelihood$observed(cells) - if (is.null(cells[["offset"]])) 0 else cells$offset
}

has_unknown_sd <- function(cells) {
  isTRUE(cells[["unknown_sd"]])
}

mass_of <- function(cells) {
  if (is.null(cells$mass)) cells$n else cells$mass
}

# The same cells for only these groups, in this order.
take_cell_rows <- function(cells, groups) {
  take <- function(x) {
    if (is.list(x)) lapply(x, take) else if (length(dim(x)) == 3) x[groups, , , drop = FALSE] else take_rows(x, groups)
  }
  by_group <- setdiff(names(cells), c("periods", "binary", "mix", "casemix", "unknown_sd", "mass_unit"))
  replace(cells, by_group, take(cells[by_group]))
}

# From whole numbers, so that rows in any order and counts agree to the last bit.
binary_moments <- function(successes, n) {
  list(mean = successes / n, ss = successes * (n - successes) / n)
}

# The `n`, `mean` and `ss` of the groups in one period.
in_period <- function(cells, period) {
  lapply(cells[c("n", "mean", "ss")], function(values) values[, period])
}

is_binary <- function(treatment) {
  all(treatment %in% c(0, 1, NA))
}

# For each cell, how much it counts in an average over "individuals" or over "groups".
cell_weights <- function(cells, average) {
  if (average == "individuals") mass_of(cells) else (cells$n > 0) + 0
}
