# The periods in a column, and what their labels say of their order. The alphabet never decides it.

# labels, keys, code  As in find_labels().
# values              For each period: as the column holds it, but zoo's months and quarters as their labels.
# aliases             For each period, another key or NA: its value label, a month's name, or 0 and 1 for logicals.
# ordered             Whether the column is an ordered factor.
new_found_periods <- function(labels, keys, values, aliases, code, ordered) {
  check_fields("set of periods", all(lengths(list(keys, values, aliases)) == length(labels)), is.integer(code))
  list(labels = labels, keys = keys, values = values, aliases = aliases, code = code, ordered = ordered)
}

find_periods <- function(table, name) {
  x <- read_key(table, name)
  found <- find_labels(x, raw_column(table, name))
  if (is.logical(x)) {
    found$aliases <- label_text(as.integer(found$values))
  } else if (is_year_fraction(x)) {
    found$labels <- found$aliases <- found$values <- year_fraction_labels(found$values, x)
  }
  new_found_periods(found$labels, found$keys, found$values, as_word(found$aliases), found$code, is.ordered(x))
}

match_periods <- function(keys, found) {
  position <- match(keys, found$keys)
  ifelse(is.na(position), match(keys, found$aliases), position)
}

# The periods at `which` in order of time, or NULL where that is not evident.
evident_order <- function(found, which) {
  time <- period_times(found, which)
  if (is.null(time)) {
    return(if (found$ordered && levels_are_deliberate(found$labels[sort(which)])) sort(which))
  }
  in_time <- which[order(time)]
  contradicted <- found$ordered && is.unsorted(in_time) && !is_alphabetical(found$labels[sort(which)])
  if (!contradicted) in_time
}

# The numbers that are all that the labels differ by, as in "Week 4" and "Week 12"; otherwise NULL.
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

# The time of each period at `which`, in units that are proportional to real time, or NULL where that is not evident.
period_times <- function(found, which) {
  tells_apart <- function(time) length(time) > 0 && !anyNA(time) && !anyDuplicated(time)
  readings <- list(
    word_time(found$aliases[which]), word_time(found$keys[which]), year_months(found$labels)$time[which],
    written_times(found, which),
    if (is.character(found$values)) whole_numbers(found$labels[which]) else as.double(found$values[which])
  )
  Find(tells_apart, readings)
}

# Dates as text, or as digits such as 201903. A period that is not used can still show which number is the month.
written_times <- function(found, which) {
  if (is.character(found$values) || (!is.object(found$values) && all(found$values[which] >= 1e5))) {
    time <- calendar_times(found$labels)
    if (is.null(time)) calendar_times(found$labels[which]) else time[which]
  }
}

word_time <- function(words) {
  stem <- sub("(test|treatment|intervention|period)$", "", words)
  times <- c(pre = 0, before = 0, baseline = 0, false = 0, post = 1, after = 1, followup = 1, endline = 1, true = 1)
  unname(times[match(stem, names(times))])
}

# "12.2019" and "1.10" need not be decimals, nor "122019" a number.
whole_numbers <- function(labels) {
  if (all(grepl("^(-?[0-9]{1,5}|(19|20)[0-9]{2}(0[1-9]|1[0-2])[0-9]*)$", labels))) as.double(labels)
}

show_periods <- function(found, most = 6, which = seq_along(found$labels)) {
  values <- found$values[which]
  if (!is.character(values)) {
    return(show_values(sort(values), most))
  }
  labels <- found$labels[which]
  time <- calendar_times(labels)
  show_values(if (is.null(time)) sort(labels, method = "radix") else labels[order(time)], most)
}

# The keys of periods that the user names.
keys_of_periods <- function(periods, found) {
  if (inherits(periods, "POSIXct") && inherits(found$values, "POSIXct")) {
    # The same moment, or else the same date and time in another zone.
    moment <- match(as.double(periods), as.double(found$values))
    return(ifelse(is.na(moment), as_word(label_text(periods)), found$keys[moment]))
  }
  if (is_year_fraction(periods)) {
    named <- as_word(year_fraction_labels(periods, periods))
    return(ifelse(named %in% found$keys, named, label_text(as.vector(unclass(periods)))))
  }
  keys <- as_word(label_text(periods))
  unknown <- is.na(match_periods(keys, found))
  replace(keys, unknown, vapply(keys[unknown], key_as_printed, "", found$keys))
}

# A fraction such as 2018 + 1/12 is copied from the screen with fewer digits than it has.
key_as_printed <- function(key, keys) {
  number <- text_number(key)
  near <- which(signif(text_number(keys), 7) == signif(number, 7))
  if (length(near) == 1 && number != round(number)) keys[[near]] else key
}
