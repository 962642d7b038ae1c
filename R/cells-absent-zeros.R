# Counts made by tabulating events have no row, or an NA, where nothing happened. A missing cell is taken to be like the
# others, so a treatment that brings counts to zero would seem to do little.

# `index` has the rows with an outcome, and `expr` is the formula's left side.
note_absent_zeros <- function(index, outcome, expr, family) {
  rows <- rows_by_cell(index)
  name <- count_column(expr, outcome, index)
  absent <- absent_rows(rows, outcome, family)
  if (is.null(name) || !any(absent > 0)) {
    return(invisible())
  }
  found <- counts_in_column(index, name, outcome)
  counts <- found$counts
  known <- any(!family$has_variance, names_a_count(name), found$from_rates)
  if (!is.numeric(counts) || !is_cut_off(counts, absent, index, known)) {
    return(invisible())
  }
  least <- min(counts)
  add_note(
    "absent_zeros", "warning", sum(absent),
    found$prefix,
    show_names(name), " is never ", if (least == 1) "0" else paste("below", least), ", and counts are absent in some ",
    "periods", if (!any(rows == 0)) " for some rows", " of ", show_cells(index, absent), ". If those are zeros that ",
    "were never recorded, as when events are tabulated, the effect is biased. Add a row with a count of 0 for each, ",
    "with its treatment and any population, and include groups that had no events at all.",
    if (least > 1) " If small counts were suppressed, use larger groups or longer periods."
  )
}

# The column's values, or the `counts` behind them if they come `from_rates`. A `prefix` to its name says which.
counts_in_column <- function(index, name, outcome) {
  values <- take_rows(read_column(index$data, name), index$rows)
  behind <- if (is.numeric(values) && !is.null(outcome$n)) counts_behind(values, take_rows(outcome$n, index$rows))
  if (is.null(behind)) {
    return(list(counts = values, from_rates = FALSE))
  }
  list(counts = behind, from_rates = TRUE, prefix = "The count behind ")
}

# Several `rows` in a cell may be strata if they have sizes. Otherwise they are individuals, who come in any number.
absent_rows <- function(rows, outcome, family) {
  has_sizes <- !is.null(outcome$time) || !is.null(outcome$n)
  if (max(rows) == 1 || has_sizes) max(rows) - rows else rows == 0 & family$counts_over_time
}

# The column that may count events: the outcome, or the first in `log(events)` or `cbind(events, others)`.
count_column <- function(expr, outcome, index) {
  if (is.null(outcome$sd)) Find(function(name) name %in% names(index$data), all.vars(expr))
}

# The events that gave these shares, or rates for a power of ten, among `sizes`. NULL if none are whole.
counts_behind <- function(rates, sizes) {
  is_whole <- function(x) all(abs(x - round(x)) < 0.02 & x > 0.5)
  # Small whole numbers are counts already.
  per <- if (!is_whole(rates) || min(rates) > 20) Find(function(per) is_whole(rates * sizes / per), 10^(6:0))
  if (!is.null(per)) round(rates * sizes / per)
}

names_a_count <- function(name) {
  grepl("^(n|k|freq)$|^(n|num|no)[_.]|count|event|case|death|admission|visit|crime", tolower(valid_text(name)))
}

# Whether whole numbers stop short at the bottom, where the `absent` ones would be. Those that are not `known` to be
# counts may be ratings from 1 up, unless 1 is the commonest or they go beyond any usual scale.
is_cut_off <- function(counts, absent, index, known) {
  least <- min(counts)
  if (!least %in% 1:20 || !isTRUE(all(counts == round(counts), max(counts) > least))) {
    return(FALSE)
  }
  ones <- sum(counts == 1)
  may_be_ratings <- max(counts) <= 10 && ones < max(tabulate(counts))
  if (!known && any(least > 1, may_be_ratings)) {
    return(FALSE)
  }
  # How many would lie below the least, if the groups that lack some had Poisson counts at their own means.
  groups <- native_cell_summaries(as.double(counts), row_groups(index), length(index$groups))
  lacking <- rowSums(absent)
  below <- sum(((groups$n + lacking) * stats::ppois(least - 1, groups$mean))[lacking > 0 & groups$n > 0])
  # Counts that vary more than that have more zeros: at least Chao's (1987) bound.
  below <- max(below, if (known) ones * (ones - 1) / (2 * sum(counts == 2) + 2))
  below >= max(if (least == 1) 1 else 3, 0.1 * sum(lacking))
}
