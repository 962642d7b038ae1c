# The outcome, from individuals, from summaries (`n`, `sd`) or from counts.

# label             As the user sees it.
# value             For every row of the data: its outcome, or the mean of its individuals.
# n, sd             Likewise, for rows that stand for several individuals; otherwise NULL.
# n_label           Where `n` came from.
# one_row_per_cell  With `n`: TRUE for summaries, and FALSE for counts, which may split a cell.
# is_column         Whether `value` is the column `label`, and not computed by the formula.
# time, weight      For every row, the time in which its events were counted, and its weight; or NULL.
new_outcome <- function(label, value, n = NULL, n_label = NULL, sd = NULL, one_row_per_cell = NA, is_column = FALSE,
                        time = NULL, weight = NULL) {
  check_fields(
    "outcome", is_string(label), is.atomic(value), all(lengths(list(n, sd, time, weight)) %in% c(0, length(value)))
  )
  list(
    label = label, value = value, n = n, n_label = n_label, sd = sd, one_row_per_cell = one_row_per_cell,
    is_column = is_column, time = time, weight = weight
  )
}

read_outcome <- function(index, expr, scope, family) {
  label <- label_outcome(expr)
  value <- outcome_values(index, expr, scope)
  if (NCOL(value) == 2) {
    family$checks$two_columns(label, index$roles)
    counts <- read_counts(value, label, index)
    return(new_outcome(label, counts$share, counts$n, label, one_row_per_cell = FALSE))
  }
  value <- outcome_numbers(check_single_column(value, label), label, index)
  check_outcome_defined(value, expr, index)
  if (weights_are_trials(value, index, family)) {
    trials <- read_trials(value, label, index)
    return(new_outcome(label, trials$share, trials$n, index$roles$weights, one_row_per_cell = FALSE))
  }
  if (is.null(index$roles$n)) {
    return(new_outcome(label, value, is_column = is.name(expr)))
  }
  summaries <- read_summaries(index, family)
  new_outcome(
    label, value, summaries$n, index$roles$n, summaries$sd,
    one_row_per_cell = TRUE, is_column = is.name(expr)
  )
}

# The rows that a logarithm cannot take are the lowest, so leaving them out would bias the effect.
check_outcome_defined <- function(value, expr, index) {
  called <- function_names(expr)
  is_logit <- any(c("qlogis", "logit") %in% called)
  if ((!is_logit && !any(c("log", "log2", "log10") %in% called)) || !any(is.infinite(value))) {
    return(invisible())
  }
  stop_data(
    paste0(
      "The outcome ", show_names(label_outcome(expr)), " is infinite in ",
      show_cells(index, rows_by_cell(index, index$cell[is.infinite(value)])), ", because ",
      if (is_logit) "0 and 1 have no log odds." else "zero has no logarithm, or cannot be divided by."
    ),
    "Do not leave out the zeros or add a constant to them: either changes the effect.",
    family_remedies[c(if (!is_logit) c("counts", "amounts"), "shares")]
  )
}

label_outcome <- function(expr) {
  variable_label(if (is_call_to(expr, "I") && length(expr) == 2) expr[[2]] else expr)
}

outcome_values <- function(index, expr, scope) {
  if (is.name(expr)) {
    return(read_column(index$data, as.character(expr)))
  }
  # cbind() would turn a factor into its codes.
  counts <- intersect(operand_names(expr, "cbind"), names(index$data))
  for (name in Filter(function(name) is_text(raw_column(index$data, name)), counts)) {
    stop_text_outcome(distinct_values(read_column(index$data, name))$values, name)
  }
  for_every_row(index, evaluate_variable(expr, index, scope)$value)
}

keep_observed_rows <- function(index, outcome) {
  index <- drop_rows_where(index, missing_rows(outcome$n), outcome$n_label, "missing_size")
  index <- drop_rows_where(index, which(outcome$n == 0), outcome$n_label, "empty_row", "zero")
  index <- drop_rows_where(index, missing_rows(outcome$value), outcome$label, "missing_outcome")
  drop_rows_where(index, which(is.na(outcome$sd) & outcome$n > 1), index$roles$sd, "missing_sd")
}

missing_rows <- function(x) {
  if (anyNA(x)) which(is.na(x))
}

summarise_outcome <- function(index, outcome, family) {
  summary <- native_cell_summaries(outcome$value, index$cell, cell_count(index))
  check_magnitude(summary, outcome$label, index)
  note_outcome_codes(summary, index, outcome)
  moments <- if (is.null(outcome$n)) {
    individual_moments(summary, index, outcome, family)
  } else {
    family$cells$aggregate_moments(summary, index, outcome)
  }
  seen <- summary$n > 0
  if (all(moments$ss[seen] == 0) && spread_of(moments$mean) == 0) {
    always <- show_values(moments$mean[seen][[1]])
    stop_data(
      paste0("The outcome ", show_names(outcome$label), " has no variation: it is always ", always, "."),
      "Check that it is the right column, and how it was computed.",
      if (always == "1") "If each row is an event, count them by group and period, with a row of 0 where there is none."
    )
  }
  new_cells(
    index$groups, index$periods$labels, by_cell(index, replace(moments$n, !seen, 0)), by_cell(index, moments$mean),
    by_cell(index, moments$ss), moments$binary, unknown_sd = moments$unknown_sd
  )
}

note_outcome_codes <- function(summary, index, outcome) {
  if (outcome$is_column) {
    note_missing_codes(outcome$label, index, limits_of(summary))
  }
  if (!is.null(outcome$sd)) {
    sd <- take_rows(outcome$sd, index$rows)
    note_missing_codes(index$roles$sd, index, range(sd, 0, na.rm = TRUE), sd, if_real = NULL)
  }
}

individual_moments <- function(summary, index, outcome, family) {
  values <- function() take_rows(outcome$value, index$rows)
  summary$binary <- all(c(summary$min, summary$max) %in% c(0, 1, NaN)) && all(values() %in% 0:1)
  if (summary$binary) {
    summary[c("mean", "ss")] <- binary_moments(round(summary$n * summary$mean), summary$n)
  } else {
    family$checks$not_binary(values(), outcome$label)
  }
  summary
}
