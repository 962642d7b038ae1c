# The periods in a column, and what their labels say of their order. The alphabet never decides it.

# Spellings that differ by case or spaces are one period.
#   labels, keys  For each period: as it is shown, and as it is matched.
#   values        For each period: as the column holds it.
#   aliases       For each period, another key or NA: its value label, or 0 and 1 for logicals.
#   code          For each row, its period, or NA.
#   ordered       Whether the column is an ordered factor.
new_found_periods <- function(labels, keys, values, aliases, code, ordered) {
  check_fields("set of periods", all(lengths(list(keys, values, aliases)) == length(labels)), is.integer(code))
  list(labels = labels, keys = keys, values = values, aliases = aliases, code = code, ordered = ordered)
}

find_periods <- function(table, name) {
  x <- read_key(table, name)
  distinct <- distinct_values(x)
  text <- label_text(distinct$values)
  found <- merge_labels(text, as_word(text))
  values <- distinct$values[match(seq_along(found$keys), found$position)]
  aliases <- if (is.logical(x)) label_text(as.integer(values)) else value_labels(raw_column(table, name), values)
  code <- if (anyDuplicated(found$position)) found$position[distinct$code] else distinct$code
  new_found_periods(found$labels, found$keys, values, as_word(aliases), code, is.ordered(x))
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

period_times <- function(found, which) {
  keys <- found$keys[which]
  readings <- list(
    word_time(found$aliases[which]), word_time(keys),
    if (is.character(found$values)) text_time(found$labels[which]) else as.double(found$values[which])
  )
  Find(function(time) !anyNA(time) && !anyDuplicated(time), readings)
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

show_periods <- function(found, most = 6, which = seq_along(found$labels)) {
  values <- found$values[which]
  show_values(if (is.character(values)) sort(found$labels[which], method = "radix") else sort(values), most)
}

# The keys of periods that the user names.
keys_of_periods <- function(periods, found) {
  if (inherits(periods, "POSIXct") && inherits(found$values, "POSIXct")) {
    attr(periods, "tzone") <- attr(found$values, "tzone")
  }
  as_word(label_text(periods))
}
