# The periods in use, in order of time.

# labels, keys  For each period, as in new_found_periods().
# code          For each row, its period's position, or NA for a row of none of them.
new_periods <- function(labels, keys, code) {
  check_fields("choice of periods", is.character(labels), length(keys) == length(labels), is.integer(code))
  list(labels = labels, keys = keys, code = code)
}

# `chosen` are positions in `found`, earliest first.
index_periods <- function(found, chosen, name) {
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
