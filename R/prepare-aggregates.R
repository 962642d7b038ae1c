# Rows that stand for several individuals: summaries (`n`, `sd`) and counts.

read_summaries <- function(frame) {
  roles <- frame$roles
  n <- check_counts(numeric_column(frame, roles$n), roles$n, frame)
  sd <- if (!is.null(roles$sd)) numeric_column(frame, roles$sd)
  if (!is.null(sd)) {
    refuse_values(
      sd, sd < 0 | sd > largest_usable, frame, roles$sd, "a finite standard deviation, zero or more",
      "Correct those rows."
    )
    refuse_values(
      sd, sd > 0 & n == 1, frame, roles$sd, paste("NA or zero where", show_names(roles$n), "is 1"),
      "Check that `n` names the number of individuals."
    )
  }
  list(n = n, n_label = roles$n, sd = sd, one_row_per_cell = TRUE)
}

read_counts <- function(value, label, frame, family) {
  if (family != "binomial" || !is.null(c(frame$roles$n, frame$roles$id))) {
    stop_formula(
      paste0("The outcome ", show_names(label), " has two columns, which stand for successes and failures."),
      "Use them with `family = \"binomial\"`, and without `n` or `id`. Fit different outcomes one at a time."
    )
  }
  counts <- lapply(1:2, function(j) check_counts(outcome_numbers(value[, j], label, frame), label, frame))
  n <- counts[[1]] + counts[[2]]
  if (all(take_rows(counts[[1]] <= counts[[2]], frame$rows), na.rm = TRUE)) {
    note_totals_as_failures(colnames(value)[2], label)
  }
  list(value = counts[[1]] / n, n = n, n_label = label, one_row_per_cell = FALSE)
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

check_counts <- function(x, name, frame) {
  refuse_values(
    x, x < 0 | x > largest_exact_integer | abs(x - round(x)) > 1e-6, frame, name,
    "a number of individuals: whole, and zero or more", "Correct those rows. Weights are not supported."
  )
  round(as.double(x))
}

refuse_values <- function(x, bad, frame, name, expected, remedy) {
  rows <- which(bad & !is.na(frame$cell))
  if (length(rows) > 0) {
    stop_data(
      paste0(
        show_names(name), " must be ", expected, ", but it holds ", show_values(unique(x[rows])), " in ",
        show_cells(frame, tabulate(frame$cell[rows], cell_count(frame)) > 0), "."
      ),
      remedy
    )
  }
}

# Counts may split a cell, by sex say. A covariate's mean is then over individuals, not rows.
row_weights <- function(frame, outcome) {
  repeated <- if (!is.null(outcome$n)) tabulate(frame$used, cell_count(frame)) > 1
  if (!any(repeated)) {
    return(NULL)
  }
  if (outcome$one_row_per_cell) {
    stop_data(
      paste0(
        "With `n`, `data` must have one row per group and period, but there are more in ",
        show_cells(frame, repeated), "."
      ),
      "Remove the duplicates. If the rows are individuals, leave out `n` and `sd`."
    )
  }
  outcome$n
}

aggregate_cells <- function(summary, frame, outcome) {
  total <- function(x) summary$n * native_cell_summaries(x, frame$cell, cell_count(frame))$mean
  n <- round(total(outcome$n))
  if (outcome$family == "binomial") {
    successes <- outcome$value * outcome$n
    refuse_values(
      outcome$value, outcome$value < 0 | outcome$value > 1 | abs(successes - round(successes)) > 1e-3, frame,
      outcome$label,
      paste("the share of", show_names(outcome$n_label), "who are successes"),
      "Give counts as `cbind(successes, failures) ~ ...`, without `n`."
    )
    return(c(list(n = n, binary = TRUE), binary_moments(round(total(successes)), n)))
  }
  ss <- total(replace(outcome$sd, is.na(outcome$sd), 0)^2 * (outcome$n - 1))
  # Only zeros and ones have the largest variance that a mean between them allows.
  binary <- all(abs(ss - n * summary$mean * (1 - summary$mean)) < 1e-9 * n) && max(summary$mean) > 1e-6
  list(n = n, mean = summary$mean, ss = ss, binary = binary)
}
