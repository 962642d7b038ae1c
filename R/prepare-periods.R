# Which rows are before and which after. The wrong order flips the sign of the
# effect, so the alphabet never decides it.

# `side` is 0 for a row before, 1 for one after and NA for any other.
index_periods <- function(data, name, periods) {
  found <- find_periods(data, name)
  if (length(found$labels) == 0) {
    stop_all_missing(name)
  }
  chosen <- if (is.null(periods)) infer_periods(found, name) else choose_periods(found, name, periods)
  note_unused_periods(found, chosen, name)
  list(labels = found$labels[chosen], keys = found$keys[chosen], side = period_sides(found, chosen))
}

period_sides <- function(found, chosen) {
  (match(found$position, chosen) - 1L)[found$code]
}

# The periods in a column, with spellings that differ by case or spaces merged.
# `aliases` are other names for them: value labels, or 0 and 1 for logicals.
find_periods <- function(table, name) {
  x <- read_key(table, name)
  distinct <- distinct_values(x)
  text <- label_text(distinct$values)
  found <- merge_labels(text, as_word(text))
  values <- distinct$values[match(seq_along(found$keys), found$position)]
  aliases <- if (is.logical(x)) label_text(as.integer(values)) else value_labels(raw_column(table, name), values)
  c(found, list(code = distinct$code, values = values, aliases = as_word(aliases), ordered = is.ordered(x)))
}

match_periods <- function(keys, found) {
  position <- match(keys, found$keys)
  ifelse(is.na(position), match(keys, found$aliases), position)
}

infer_periods <- function(found, name) {
  if (length(found$labels) == 1) {
    stop_data(
      paste0(show_names(name), " has only one period, ", show_periods(found), "."),
      "The data need rows from before and from after, with the period in one column."
    )
  }
  order <- if (length(found$labels) == 2) evident_order(found, 1:2)
  if (is.null(order) && has_only_alphabetical_order(found)) {
    add_note(
      "period_order", "warning", 2,
      show_values(found$labels[[1]]), " was taken as before and ", show_values(found$labels[[2]]), " as after, by the ",
      "levels of ", show_names(name), ". They are in alphabetical order, which `ordered()` gives unasked. ",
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

# The two periods at `pair` in order of time, or NULL where that is not evident.
evident_order <- function(found, pair) {
  time <- period_times(found, pair)
  if (is.null(time)) {
    return(if (found$ordered && levels_are_deliberate(found$labels[sort(pair)])) sort(pair))
  }
  in_time <- pair[order(time)]
  contradicted <- found$ordered && is.unsorted(in_time) && !is_alphabetical(found$labels[sort(pair)])
  if (!contradicted) in_time
}

# The numbers that are all that two labels differ by, as in "Week 4" and "Week 12"; otherwise NULL.
label_counters <- function(labels) {
  pattern <- "^([^0-9]+)([0-9]+)$|^([0-9]+)([^0-9]+)$"
  if (all(grepl(pattern, labels)) && length(unique(gsub("[0-9]", "", labels))) == 1) {
    as.double(gsub("[^0-9]", "", labels))
  }
}

levels_are_deliberate <- function(labels) {
  counters <- label_counters(labels)
  !is_alphabetical(labels) || (!is.null(counters) && !is.unsorted(counters))
}

has_only_alphabetical_order <- function(found) {
  labels <- found$labels
  found$ordered && length(labels) == 2 && is_alphabetical(labels) && is.null(label_counters(labels))
}

period_times <- function(found, pair) {
  keys <- found$keys[pair]
  readings <- list(
    word_time(found$aliases[pair]), word_time(keys),
    if (is.character(found$values)) text_time(found$labels[pair]) else as.double(found$values[pair])
  )
  Find(function(time) !anyNA(time) && time[[1]] != time[[2]], readings)
}

word_time <- function(words) {
  stem <- sub("(test|treatment|intervention|period)$", "", words)
  times <- c(pre = 0, before = 0, baseline = 0, false = 0, post = 1, after = 1, followup = 1, endline = 1, true = 1)
  unname(times[match(stem, names(times))])
}

# Whole numbers, and dates that start with the year. In "01/02/2020" the month
# could be either number, and "12.2019" or "1.10" need not be a decimal, nor
# "122019" a number.
text_time <- function(labels) {
  if (all(grepl("^(-?[0-9]{1,5}|(19|20)[0-9]{2}(0[1-9]|1[0-2])[0-9]*)$", labels))) {
    return(as.double(labels))
  }
  if (!all(grepl("^[0-9]{4}[-/][0-9]{1,2}[-/][0-9]{1,2}($|[ T])", labels))) {
    return(NA)
  }
  as.double(as.Date(chartr("/", "-", labels), format = "%Y-%m-%d"))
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
    stop_argument("periods", "two values of the period column, `c(before, after)`", periods)
  }
  if (!is.null(names(periods)) && identical(word_time(as_word(names(periods))), c(1, 0))) {
    stop_argument("periods", "in the order `c(before, after)`", periods, "Its names say the opposite: swap the two.")
  }
  if (inherits(periods, "POSIXct") && inherits(found$values, "POSIXct")) {
    attr(periods, "tzone") <- attr(found$values, "tzone")
  }
  as_word(label_text(periods))
}

show_periods <- function(found, most = 6, which = seq_along(found$labels)) {
  values <- found$values[which]
  show_values(if (is.character(values)) sort(found$labels[which], method = "radix") else sort(values), most)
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

note_unused_periods <- function(found, chosen, name) {
  rows <- tabulate(found$code, length(found$position))
  note_dropped_rows(length(found$code) - sum(rows), name, "missing_period")
  others <- sum(rows[!found$position %in% chosen])
  if (others > 0) {
    add_note(
      "other_periods", "message", others,
      "Left out ", count_of(others, "row"), " of other periods (", show_periods(found, which = -chosen), ")."
    )
  }
}
