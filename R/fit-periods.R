# Which rows are before and which after. The wrong order flips the sign of the
# effect, so the alphabet never decides it.

index_two_periods <- function(data, name, periods) {
  found <- read_periods(data, name)
  chosen <- if (is.null(periods)) infer_periods(found, name, data) else choose_periods(found, name, periods)
  index_periods(found, chosen, name, !is.null(periods))
}

infer_periods <- function(found, name, data) {
  check_several_periods(found, name, data)
  if (length(found$labels) > 2) {
    stop_periods(
      found, name, "`hdid_fit()` compares two.",
      "To use them all, call `hdid_panel()`, with `treatment` or with each group's first treated period as `adoption`.",
      "To compare two, name them with `periods = c(before, after)`, or give a column that says before or after.",
      if (name %in% wide_columns(names(data))$name) reshape_advice(data)
    )
  }
  order <- evident_order(found, 1:2)
  if (is.null(order) && has_only_alphabetical_order(found)) {
    add_note(
      "period_order", "warning", 2,
      show_values(found$labels[[1]]), " was taken as before and ", show_values(found$labels[[2]]), " as after, by the ",
      "levels of ", show_names(name), ". They are in alphabetical order, which is the default of `ordered()`. ",
      "Give `periods = c(before, after)` to settle it: the sign of the effect depends on it."
    )
    return(1:2)
  }
  if (is.null(order)) {
    stop_periods(
      found, name, "it is not clear which is before and which after.",
      "Name the two with `periods = c(before, after)`."
    )
  }
  note_before_indicator(found, name)
  order
}

has_only_alphabetical_order <- function(found) {
  found$ordered && is_alphabetical(found$labels) && is.null(label_counters(found$labels))
}

choose_periods <- function(found, name, periods) {
  chosen <- match_named_periods(
    periods, found, name, 2, "two values of the period column, `c(before, after)`",
    if (length(periods) > 2) "For more than two periods, call `hdid_panel()`, with `treatment` or `adoption`."
  )
  if (!is.null(names(periods)) && identical(word_time(as_word(names(periods))), c(1, 0))) {
    stop_argument("periods", "in the order `c(before, after)`", periods, "Its names say the opposite: swap the two.")
  }
  if (chosen[[1]] == chosen[[2]]) {
    stop_argument("periods", "two different periods, `c(before, after)`", periods)
  }
  if (identical(evident_order(found, chosen), rev(chosen))) {
    add_note(
      "periods_reversed", "message", 2,
      "As `periods` asks, ", show_values(periods[1]), " is before and ", show_values(periods[2]),
      " is after, against their usual order. If that is not meant, swap them: the sign of the effect depends on it."
    )
  }
  chosen
}

# A column `pre` or `baseline` that is 1 or TRUE probably marks the rows before.
note_before_indicator <- function(found, name) {
  indicator <- setequal(found$keys, c("0", "1")) || setequal(found$keys, c("false", "true"))
  if (indicator && identical(word_time(sub("^is", "", as_word(valid_text(name)))), 0)) {
    add_note(
      "period_name", "warning", 2,
      "Rows where ", show_names(name), " is 1 or TRUE were taken as after, though its name suggests before. ",
      "Give `periods = c(before, after)` to settle it: the sign of the effect depends on it."
    )
  }
}
