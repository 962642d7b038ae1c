# A binomial outcome as glm() takes it: a proportion, with its number of trials as `weights`.

# Sampling weights belong to individuals, whose outcomes are 0 or 1, so nothing else can be meant.
weights_are_trials <- function(value, index, family) {
  is_share <- !family$has_variance && !family$counts_over_time
  is_share && !is.null(index$roles$weights) && is.null(index$roles$n) &&
    any(take_rows(value, index$rows) %% 1 != 0, na.rm = TRUE)
}

# The `share` and `n` of each row, as read_counts() gives them.
read_trials <- function(value, label, index) {
  name <- index$roles$weights
  if (!is.null(index$roles$id)) {
    stop_formula(
      paste0(show_names(label), " is a proportion, so its rows are not individuals and cannot have an `id`."),
      "Leave out `id`."
    )
  }
  refuse_values(
    value, value < 0 | value > 1, index, label, "a proportion, from 0 to 1",
    "Divide a percentage by 100. Give counts as `cbind(successes, failures) ~ ...`, without `weights`."
  )
  n <- numeric_column(index, name)
  remedy <- family_remedies[["estimates"]]
  refuse_values(
    n, n < 0 | n > largest_exact_integer | abs(n - round(n)) > 1e-6, index, name,
    paste("a whole number of trials, since", show_names(label), "is a proportion"), remedy
  )
  n <- round(as.double(n))
  share <- ifelse(n == 0, value, round(value * n) / n)
  refuse_values(
    value, abs(share - value) > rounding_of(take_rows(value, index$rows)), index, label,
    paste("the share of", show_names(name), "who are successes"),
    c("Check that `weights` names each row's number of trials.", remedy)
  )
  list(share = share, n = n)
}

# Published proportions have a few decimals, and those that Stata stored have about seven.
rounding_of <- function(values) {
  digits <- Find(function(digits) all(abs(values - round(values, digits)) < 1e-7, na.rm = TRUE), 2:6, nomatch = Inf)
  0.5 * 10^-digits + 1e-7
}

# A table of frequencies has a row for the successes and one for the failures, which glm() reads as that many trials.
note_weights_as_frequencies <- function(index, outcome, family) {
  are_individuals <- !family$counts_over_time && is.null(outcome$n) && is.null(index$roles$id)
  if (!is.null(outcome$weight) && are_individuals && is_frequency_table(index, outcome)) {
    add_note(
      "weights_as_frequencies", "warning", 1,
      "The weights, ", show_names(index$roles$weights), ", were taken as sampling weights, so each row counts as one ",
      "individual. ", family_remedies[["frequencies"]]
    )
  }
}

is_frequency_table <- function(index, outcome) {
  is_named <- grepl("^(n|freq|frequency|count|trials)$", tolower(valid_text(index$roles$weights)))
  if (!is_named && max(rows_by_cell(index)) != 2) {
    return(FALSE)
  }
  y <- take_rows(outcome$value, index$rows)
  weights <- take_rows(numeric_column(index, index$roles$weights), index$rows)
  all(y %in% 0:1, weights == round(weights), max(weights) > 1, is_named || !anyDuplicated(2 * index$used + y))
}
