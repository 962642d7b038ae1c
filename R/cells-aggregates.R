# Rows that stand for several individuals: summaries (`n`, `sd`) and counts.

read_summaries <- function(index, family) {
  roles <- index$roles
  check_n <- if (family$has_variance && is.null(roles$sd)) check_populations else check_counts
  n <- check_n(numeric_column(index, roles$n), roles$n, index)
  sd <- if (!is.null(roles$sd)) numeric_column(index, roles$sd)
  if (!is.null(sd)) {
    refuse_values(
      sd, sd < 0 | sd > largest_usable, index, roles$sd, "a finite standard deviation, zero or more",
      "Correct those rows."
    )
    refuse_values(
      sd, sd > 0 & n == 1, index, roles$sd, paste("NA or zero where", show_names(roles$n), "is 1"),
      "Check that `n` names the number of individuals."
    )
  }
  list(n = n, sd = sd)
}

# Only their ratios matter, so they may be in thousands, or in years of follow-up.
check_populations <- function(x, name, index) {
  refuse_values(x, x < 0 | x > largest_exact_integer, index, name, "a size: zero or more", "Correct those rows.")
  as.double(x)
}

read_counts <- function(value, label, index) {
  counts <- lapply(1:2, function(j) check_counts(outcome_numbers(value[, j], label, index), label, index))
  n <- counts[[1]] + counts[[2]]
  if (all(take_rows(counts[[1]] <= counts[[2]], index$rows), na.rm = TRUE)) {
    note_totals_as_failures(colnames(value)[2], label)
  }
  list(share = counts[[1]] / n, n = n)
}

note_totals_as_failures <- function(name, label) {
  if (length(name) == 1 && tolower(name) %in% c("n", "total", "trials", "size", "denominator")) {
    add_note(
      "totals_as_failures", "warning", 1,
      "In ", show_names(label), ", ", show_names(name), " was taken as the number of failures. ",
      "If it is the number of individuals, write `cbind(successes, total - successes)`."
    )
  }
}

# Counts may split a cell, by sex say, and summaries may not. Gives the rows' sizes where any cell is split.
split_sizes <- function(index, outcome) {
  repeated <- if (!is.null(outcome$n)) rows_by_cell(index) > 1
  if (!any(repeated)) {
    return(NULL)
  }
  if (outcome$one_row_per_cell) {
    stop_data(
      paste0(
        "With `n`, `data` must have one row per group and period, but there are more in ",
        show_cells(index, repeated), "."
      ),
      "Remove the duplicates. If the rows are individuals, leave out `n` and `sd`.",
      "If they are strata, such as age bands, combine them, or give counts as `cbind(successes, failures) ~ ...`."
    )
  }
  outcome$n
}

# `summary` is of the outcome, so it counts the rows that have one.
cell_totals <- function(x, summary, index) {
  summary$n * native_cell_summaries(x, index$cell, cell_count(index))$mean
}

moments_of_shares <- function(summary, index, outcome) {
  successes <- outcome$value * outcome$n
  refuse_values(
    outcome$value, outcome$value < 0 | outcome$value > 1 | abs(successes - round(successes)) > 1e-3, index,
    outcome$label, paste("the share of", show_names(outcome$n_label), "who are successes"),
    "Give counts as `cbind(successes, failures) ~ ...`, without `n`."
  )
  n <- round(cell_totals(outcome$n, summary, index))
  c(list(n = n, binary = TRUE), binary_moments(round(cell_totals(successes, summary, index)), n))
}

moments_of_summaries <- function(summary, index, outcome) {
  if (is.null(outcome$sd)) {
    n <- cell_totals(outcome$n, summary, index)
    return(list(n = n, mean = summary$mean, ss = 0 * n, binary = FALSE, unknown_sd = TRUE))
  }
  n <- round(cell_totals(outcome$n, summary, index))
  ss <- cell_totals(replace(outcome$sd, is.na(outcome$sd), 0)^2 * (outcome$n - 1), summary, index)
  # Only zeros and ones have the largest variance that a mean between them allows.
  largest <- all(abs(ss - n * summary$mean * (1 - summary$mean)) < 1e-9 * n, na.rm = TRUE)
  list(n = n, mean = summary$mean, ss = ss, binary = largest && max(summary$mean, na.rm = TRUE) > 1e-6)
}
