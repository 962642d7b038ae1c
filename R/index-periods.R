# The periods in use, in order of time.

# labels, keys  For each period, as in new_found_periods().
# code          For each row, its period's position, or NA for a row of none of them.
new_periods <- function(labels, keys, code) {
  check_fields("choice of periods", is.character(labels), length(keys) == length(labels), is.integer(code))
  list(labels = labels, keys = keys, code = code)
}

# As find_periods(), for the data of a fit.
read_periods <- function(data, name) {
  found <- find_periods(data, name)
  if (length(found$labels) == 0) {
    stop_all_missing(name)
  }
  found
}

check_several_periods <- function(found, name, data) {
  if (length(found$labels) == 1) {
    stop_data(
      paste0(show_names(name), " has only one period, ", show_periods(found), "."),
      "The data need rows from at least two periods, before and after, with the period in one column.",
      reshape_advice(data)
    )
  }
}

# Lists the periods, and then says what the `problem` is. The dots are remedies.
stop_periods <- function(found, name, problem, ...) {
  count <- count_of(length(found$labels), "period")
  stop_data(paste0(show_names(name), " has ", count, ", ", show_periods(found), ", and ", problem), ...)
}

# The positions in `found` of the user's `periods`, from two to `most` of them. `expected` and the dots are as in
# stop_argument().
match_named_periods <- function(periods, found, name, most, expected, ...) {
  if (inherits(periods, "POSIXlt")) {
    periods <- as.POSIXct(periods)
  }
  if (!is.atomic(periods) || length(periods) < 2 || length(periods) > most || anyNA(periods)) {
    stop_argument("periods", expected, periods, ...)
  }
  chosen <- match_periods(keys_of_periods(periods, found), found)
  if (anyNA(chosen)) {
    stop_formula(
      paste0("`periods` names ", show_values(periods[is.na(chosen)]), ", which ", show_names(name), " does not hold."),
      paste0("Choose ", if (most == 2) "two of " else "among ", show_periods(found, 12), ".")
    )
  }
  chosen
}

# `chosen` are positions in `found`, earliest first, and `ordered` is whether the user gave that order.
index_periods <- function(found, chosen, name, ordered = TRUE) {
  check_year_months(found, chosen, name, ordered)
  note_unused_periods(found, chosen, name)
  new_periods(found$labels[chosen], found$keys[chosen], period_codes(found, chosen))
}

period_codes <- function(found, chosen) {
  match(seq_along(found$labels), chosen)[found$code]
}

note_unused_periods <- function(found, chosen, name) {
  rows <- tabulate(found$code, length(found$labels))
  note_dropped_rows(length(found$code) - sum(rows), name, "missing_period")
  others <- sum(rows[-chosen])
  note_if_any(
    "other_periods", "message", others,
    "Left out ", count_of(others, "row"), " of other periods (", show_periods(found, which = -chosen), ")."
  )
}
