# The periods of a panel, in order, and the time between them. The alphabet never decides the order.

# labels, keys, code  As in new_periods().
# values              Each period as the column holds it.
# time                Each period's time: elapsed where the column tells it, and otherwise 1, 2, 3 and so on.
# found               From find_periods(): every period of the column, in use or not.
index_panel_periods <- function(data, name, periods, effect) {
  if (is.null(periods)) {
    check_period_count(length(distinct_values(read_key(data, name))$values), name, effect)
  }
  found <- read_periods(data, name)
  chosen <- if (is.null(periods)) {
    order_all_periods(found, name, data)
  } else {
    choose_panel_periods(found, name, periods)
  }
  check_period_count(length(chosen), name, effect)
  c(
    index_periods(found, chosen, name, !is.null(periods)),
    list(values = found$values[chosen], time = elapsed_times(found, chosen, name), found = found)
  )
}

order_all_periods <- function(found, name, data) {
  check_several_periods(found, name, data)
  order <- evident_order(found, seq_along(found$labels))
  if (is.null(order)) {
    stop_periods(
      found, name, "their order in time is not clear.",
      "List them in `periods`, earliest first, or convert the column to numbers or dates."
    )
  }
  order
}

choose_panel_periods <- function(found, name, periods) {
  chosen <- match_named_periods(periods, found, name, Inf, "two or more values of the period column, earliest first")
  if (anyDuplicated(chosen)) {
    stop_formula(
      paste0("`periods` names ", show_values(unique(periods[duplicated(chosen)])), " more than once."),
      "List each period once, earliest first."
    )
  }
  usual <- evident_order(found, chosen)
  if (!is.null(usual) && !all(usual == chosen)) {
    add_note(
      "periods_reordered", "warning", length(chosen),
      "As `periods` asks, ", show_names(name), " runs ", show_values(periods, 8), ", against its usual order, and ",
      "the periods count as evenly spaced. If that is not meant, sort them: every effect depends on their order."
    )
  }
  chosen
}

elapsed_times <- function(found, chosen, name) {
  time <- period_times(found, chosen)
  if (any(is.infinite(time))) {
    stop_data(paste0(show_names(name), " holds Inf, which is not a period."), "Correct those rows or set them to NA.")
  }
  if (is.null(time) || is.unsorted(time)) {
    return(as.double(seq_along(chosen)))
  }
  note_uneven_periods(diff(time), found$labels[chosen], name)
  note_split_dates(found$values[chosen], name)
  time
}

# Files from two time zones, bound together, give each date twice, some hours apart.
note_split_dates <- function(values, name) {
  hours <- if (inherits(values, "POSIXct")) diff(as.double(values)) / 3600
  close <- hours <= 14 & hours %% 0.5 == 0
  if (any(close) && !all(close) && all(hours[!close] > 6 * 24) && !any(close[-1] & close[-length(close)])) {
    add_note(
      "split_dates", "warning", sum(close),
      show_names(name), " holds ", enumerate(label_text(values[which(close)[[1]] + 0:1])), ", which count as two ",
      "periods. If they are one date in two time zones, convert each source's times to dates before combining them."
    )
  }
}

# Months differ in length by up to 11%, which is not worth a word.
note_uneven_periods <- function(gaps, labels, name) {
  if (max(gaps) > 1.15 * min(gaps)) {
    widest <- which.max(gaps)
    add_note(
      "uneven_periods", "message", length(labels),
      "The periods of ", show_names(name), " are unevenly spaced: the gap from ", labels[[widest]], " to ",
      labels[[widest + 1]], " is ", format(max(gaps) / min(gaps), digits = 3), " times the shortest. The model ",
      "lets groups drift further over a longer gap, but time since adoption is counted in periods. If the gaps are ",
      "really equal, number the periods 1, 2, 3 and so on."
    )
  }
}
