# The outcome, from individuals, from summaries (`n`, `sd`) or from counts.

# `value`, and for summaries and counts `n` (and `sd`), have an entry for every
# row of the data.
read_outcome <- function(frame, expr, family) {
  label <- label_outcome(expr)
  value <- outcome_values(frame, expr)
  outcome <- list(label = label, family = family)
  if (NCOL(value) == 2) {
    return(c(outcome, read_counts(value, label, frame, family)))
  }
  outcome$value <- outcome_numbers(check_single_column(value, label), label, frame)
  if (is.null(frame$roles$n)) outcome else c(outcome, read_summaries(frame))
}

label_outcome <- function(expr) {
  variable_label(if (is_call_to(expr, "I") && length(expr) == 2) expr[[2]] else expr)
}

outcome_values <- function(frame, expr) {
  if (is.name(expr)) {
    return(read_column(frame$data, as.character(expr)))
  }
  # cbind() would turn a factor into its codes.
  counts <- intersect(operand_names(expr, "cbind"), names(frame$data))
  for (name in Filter(function(name) is_text(raw_column(frame$data, name)), counts)) {
    stop_text_outcome(distinct_values(read_column(frame$data, name))$values, name)
  }
  value <- evaluate_variable(expr, frame)
  if (is.null(frame$rows)) value else take_rows(value, replace(frame$cell, frame$rows, seq_along(frame$rows)))
}

outcome_numbers <- function(x, name, frame) {
  if (inherits(x, c("Date", "POSIXct"))) {
    stop_data(paste0(show_names(name), " holds dates, where numbers are needed."), "Use the time since some date.")
  }
  if (!is_text(x)) {
    return(if (is.object(x)) as.vector(unclass(x)) else x)
  }
  distinct <- distinct_values(replace(x, is.na(frame$cell), NA))
  answers <- c(no = 0, yes = 1, false = 0, true = 1)[fold_label(distinct$values)]
  if (anyNA(answers)) {
    stop_text_outcome(distinct$values, name)
  }
  unname(answers)[distinct$code]
}

stop_text_outcome <- function(labels, name) {
  if (length(labels) == 0) {
    stop_all_missing(name)
  }
  if (any(looks_like_number(labels))) {
    stop_numbers_as_text(labels, name)
  }
  example <- call("I", call("==", as.name(name), sort(labels)[[length(labels)]]))
  stop_data(
    paste0(show_names(name), " holds text, where numbers are needed: ", show_values(sort(labels)), "."),
    paste0("For a yes-or-no outcome, say which label counts, as in `", deparse1(example), " ~ ...`.")
  )
}

numeric_column <- function(frame, name) {
  outcome_numbers(check_single_column(read_column(frame$data, name), name), name, frame)
}

keep_observed_rows <- function(frame, outcome) {
  frame <- drop_rows_where(frame, missing_rows(outcome$n), outcome$n_label, "missing_size")
  frame <- drop_rows_where(frame, which(outcome$n == 0), outcome$n_label, "empty_row", "zero")
  frame <- drop_rows_where(frame, missing_rows(outcome$value), outcome$label, "missing_outcome")
  if (!is.null(outcome$sd)) {
    frame <- drop_rows_where(frame, which(is.na(outcome$sd) & outcome$n > 1), frame$roles$sd, "missing_sd")
  }
  frame$weights <- row_weights(frame, outcome)
  frame
}

missing_rows <- function(x) {
  if (anyNA(x)) which(is.na(x))
}

drop_rows_where <- function(frame, rows, name, kind, state = "missing") {
  rows <- rows[!is.na(frame$cell[rows])]
  if (length(rows) == 0) {
    return(frame)
  }
  if (length(rows) == length(frame$used)) {
    stop_data(
      paste0(show_names(name), " is ", state, " in every row that could be used."),
      "Check how the column was read or computed."
    )
  }
  note_dropped_rows(length(rows), name, kind, state)
  with_cells(frame, replace(frame$cell, rows, NA))
}

summarise_outcome <- function(frame, outcome) {
  summary <- native_cell_summaries(outcome$value, frame$cell, cell_count(frame))
  check_magnitude(summary, outcome$label, frame)
  to_cells <- if (is.null(outcome$n)) individual_cells else aggregate_cells
  cells <- to_cells(summary, frame, outcome)
  if (all(cells$ss == 0) && spread_of(cells$mean) == 0) {
    stop_data(
      paste0(
        "The outcome ", show_names(outcome$label), " has no variation: it is always ", show_values(cells$mean[[1]]), "."
      ),
      "Check that it is the right column, and how it was computed."
    )
  }
  if (outcome$family == "gaussian") {
    note_single_rows(cells$n, frame)
  }
  table <- cells[c("n", "mean", "ss")]
  list(before = list2DF(lapply(table, before_of)), after = list2DF(lapply(table, after_of)), binary = cells$binary)
}

individual_cells <- function(summary, frame, outcome) {
  extremes_binary <- all(c(summary$min, summary$max) %in% 0:1)
  values <- if (extremes_binary || outcome$family == "binomial") take_rows(outcome$value, frame$rows)
  other <- values[values != 0 & values != 1]
  if (outcome$family == "binomial" && length(other) > 0) {
    stop_data(
      paste0(
        "With `family = \"binomial\"` the outcome must be 0 or 1, but ", show_names(outcome$label), " holds ",
        show_values(sort(unique(other))), "."
      ),
      "Recode it, or give counts as `cbind(successes, failures) ~ ...`."
    )
  }
  summary$binary <- extremes_binary && length(other) == 0
  if (summary$binary) {
    summary[c("mean", "ss")] <- binary_moments(round(summary$n * summary$mean), summary$n)
  }
  summary
}

# From whole numbers, so that rows in any order and counts agree to the last bit.
binary_moments <- function(successes, n) {
  list(mean = successes / n, ss = successes * (n - successes) / n)
}

note_single_rows <- function(n, frame) {
  single <- c(all(before_of(n) == 1), all(after_of(n) == 1))
  if (all(single)) {
    add_note(
      "single_rows", "message", length(n),
      "Every group has one row in each period, so there is no variance within groups to estimate, and the model is ",
      "a regression of the groups' changes. If the rows are means of several individuals, give `n` and `sd`."
    )
  } else if (any(single)) {
    add_note(
      "single_rows_in_period", "message", length(n) / 2,
      "Every group has one row in ", frame$periods$labels[single], ", so the variance within groups there ",
      "is taken from ", frame$periods$labels[!single], "."
    )
  }
}
