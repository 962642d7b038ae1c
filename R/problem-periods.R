# Which rows are before and which after. The wrong order flips the sign of the
# effect, so the alphabet never decides it.

# What pre() and post() stand for.
two_period_windows <- list(pre = 1L, post = 2L)

index_two_periods <- function(data, name, periods) {
  found <- find_periods(data, name)
  if (length(found$labels) == 0) {
    stop_all_missing(name)
  }
  chosen <- if (is.null(periods)) infer_periods(found, name, data) else choose_periods(found, name, periods)
  index_periods(found, chosen, name)
}

infer_periods <- function(found, name, data = NULL) {
  if (length(found$labels) == 1) {
    stop_data(
      paste0(show_names(name), " has only one period, ", show_periods(found), "."),
      "The data need rows from before and from after, with the period in one column.", reshape_advice(data)
    )
  }
  if (length(found$labels) > 2) {
    stop_many_periods(found, name, data)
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
    stop_data(
      paste0(
        show_names(name), " has ", count_of(length(found$labels), "period"), ", ", show_periods(found),
        ", and it is not clear which is before and which after."
      ),
      "Name the two with `periods = c(before, after)`."
    )
  }
  note_before_indicator(found, name)
  order
}

stop_many_periods <- function(found, name, data) {
  stop_data(
    paste0(
      show_names(name), " has ", count_of(length(found$labels), "period"), ", ", show_periods(found),
      ", and `hdid_fit()` compares two."
    ),
    "To use them all, call `hdid_panel()`, with `treatment` or with each group's first treated period as `adoption`.",
    "To compare two, name them with `periods = c(before, after)`, or give a column that says before or after.",
    if (name %in% wide_columns(names(data))$name) reshape_advice(data)
  )
}

has_only_alphabetical_order <- function(found) {
  labels <- found$labels
  found$ordered && length(labels) == 2 && is_alphabetical(labels) && is.null(label_counters(labels))
}

choose_periods <- function(found, name, periods) {
  keys <- period_keys(periods, found)
  chosen <- match_periods(keys, found)
  if (anyNA(chosen)) {
    stop_hdid(
      paste0("`periods` names ", show_values(periods[is.na(chosen)]), ", which ", show_names(name), " does not hold."),
      paste0("Choose two of ", show_periods(found, 12), "."),
      class = "hdid_error_argument"
    )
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

period_keys <- function(periods, found) {
  if (inherits(periods, "POSIXlt")) {
    periods <- as.POSIXct(periods)
  }
  if (!is.atomic(periods) || length(periods) != 2 || anyNA(periods)) {
    stop_argument(
      "periods", "two values of the period column, `c(before, after)`", periods,
      if (length(periods) > 2) "For more than two periods, call `hdid_panel()`, with `treatment` or `adoption`."
    )
  }
  if (!is.null(names(periods)) && identical(word_time(as_word(names(periods))), c(1, 0))) {
    stop_argument("periods", "in the order `c(before, after)`", periods, "Its names say the opposite: swap the two.")
  }
  keys_of_periods(periods, found)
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
