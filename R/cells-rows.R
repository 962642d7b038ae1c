# Which rows count, and how much: all that is read for each individual, before any group is dropped.

# `response` has the `outcome`, `offset` and `casemix` of new_parsed_formula(). Gives the `index` of the rows that
# have all they need, and the `outcome`.
observe_rows <- function(index, response, scope, family) {
  family$checks$offset(response$offset)
  outcome <- read_outcome(index, response$outcome, scope, family)
  observed <- weigh_observed(keep_observed_rows(index, outcome), outcome, response, scope)
  note_absent_zeros(observed$index, observed$outcome, response$outcome, family)
  note_strata(observed$index, observed$outcome, response)
  note_weights_as_frequencies(observed$index, observed$outcome, family)
  observed
}

# The steps after the outcome itself.
weigh_observed <- function(observed, outcome, response, scope) {
  if (!is.null(response$offset)) {
    outcome$time <- read_time(observed, response$offset, scope, outcome)
    label <- deparse1(call("offset", response$offset))
    observed <- drop_rows_where(observed, missing_rows(outcome$time), label, "missing_offset")
    observed <- drop_rows_where(observed, which(outcome$time == 0), label, "no_time", "the logarithm of zero")
  }
  name <- observed$roles$weights
  if (!is.null(name) && !identical(name, outcome$n_label)) {
    weights <- read_weights(observed)
    # In units of the largest, so that their squares neither overflow nor vanish.
    outcome$weight_unit <- max(take_rows(weights, observed$rows), .Machine$double.xmin, na.rm = TRUE)
    outcome$weight <- weights / outcome$weight_unit
    observed <- drop_rows_where(observed, missing_rows(outcome$weight), name, "missing_weight")
    observed <- drop_rows_where(observed, which(outcome$weight == 0), name, "zero_weight", "zero")
    note_weights_as_sizes(observed, outcome)
  }
  observed <- keep_rows_with_casemix(observed, response$casemix, scope)
  # A covariate's mean is over the same individuals, and the same time, as the outcome's.
  factors <- Filter(Negate(is.null), list(split_sizes(observed, outcome), outcome$time, outcome$weight))
  if (length(factors) > 0) {
    observed <- reindex(observed, weights = Reduce(`*`, factors))
  }
  list(index = observed, outcome = outcome)
}

read_weights <- function(index) {
  name <- index$roles$weights
  raw <- raw_column(index$data, name)
  if (is_text(raw) || is.logical(raw)) {
    check_text_columns(stats::setNames(list(read_column(index$data, name)), name))
    stop_data(
      paste0("The weights, ", show_names(name), ", must be numbers, but hold ", show_values(unique(raw), 3), "."),
      "Name a numeric column, or leave out `weights`."
    )
  }
  weights <- as.double(numeric_column(index, name))
  refuse_values(
    weights, weights < 0 | is.infinite(weights), index, name, "a finite weight, zero or more",
    "Correct those rows, or set their weights to NA to leave them out."
  )
  weights
}

# A row that stands for many individuals already counts by their number.
note_weights_as_sizes <- function(index, outcome) {
  size <- if (is.null(outcome$time)) outcome$n else outcome$time
  rows <- if (!is.null(size)) which(!is.na(index$cell))[spaced_rows(length(index$used))]
  logs <- log(cbind(size[rows], outcome$weight[rows]))
  if (length(rows) > 2 && all(apply(logs, 2, spread_of) > 1e-6) && stats::cor(logs)[1, 2] > 0.9) {
    add_note(
      "weights_as_sizes", "warning", 1,
      "The weights, ", show_names(index$roles$weights), ", are strongly correlated with the rows' own sizes or times. ",
      "Each row is already weighted by its size, so it is now weighted by about the square of its size. If the ",
      "weights are populations, leave out `weights`."
    )
  }
}

read_time <- function(index, offset, scope, outcome) {
  label <- deparse1(call("offset", offset))
  values <- check_single_column(evaluate_variable(offset, index, scope)$value, label)
  if (!is.numeric(values)) {
    stop_data(paste0(show_names(label), " must be numbers."), "Write `offset(log(time))`, with a column of times.")
  }
  values <- for_every_row(index, as.double(values))
  refuse_values(
    values, is.finite(values) & abs(values) > 100 | values == Inf, index, label, "the logarithm of a time",
    "Write `offset(log(time))`, and not `offset(time)`."
  )
  refuse_values(
    values, values == -Inf & outcome$value > 0, index, label, "finite in a row that has events",
    "A row with events cannot have a time at risk of zero. Correct those times."
  )
  note_unlogged_offset(offset, take_rows(values, index$rows), label)
  exp(values)
}

note_unlogged_offset <- function(offset, values, label) {
  if (any(c("log10", "log2") %in% called_names(offset))) {
    stop_formula(paste0(show_names(label), " must be a natural logarithm."), "Write `offset(log(time))`.")
  }
  is_logged <- grepl("log|ln", deparse1(offset), ignore.case = TRUE)
  if (!is_logged && all(values >= 0, na.rm = TRUE) && any(values > 0, na.rm = TRUE)) {
    add_note(
      "unlogged_offset", "warning", 1,
      show_names(label), " was taken as the logarithm of each row's time. If it is the time itself, write ",
      show_names(deparse1(call("offset", call("log", offset)))), "."
    )
  }
}

keep_rows_with_casemix <- function(index, terms, scope) {
  before <- length(index$used)
  for (variable in unique(unlist(lapply(terms, `[[`, "variables")))) {
    values <- if (is.name(variable)) {
      read_column(index$data, as.character(variable))
    } else {
      for_every_row(index, evaluate_variable(variable, index, scope)$value)
    }
    rows <- if (is.matrix(values)) which(!stats::complete.cases(values)) else missing_rows(blanks_as_missing(values))
    index <- drop_rows_where(index, rows, variable_label(variable), "missing_casemix")
  }
  lost <- before - length(index$used)
  if (lost > 0.1 * before) {
    add_note(
      "much_missing_casemix", "warning", lost,
      "Missing values in `casemix` removed ", show_count(lost), " of the ", count_of(before, "row"),
      " with an outcome. The effect is biased if their outcomes differ from those of the remaining individuals with ",
      "the same case mix. ",
      "Consider multiple imputation: `data` may be a list of completed data frames."
    )
  }
  index
}
