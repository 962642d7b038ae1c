# The ways in which a column of adoption dates says "never". Some of them sort before the periods, where they would mean
# "always".

never_words <- c("never", "nevertreated", "neveradopted", "notadopted", "notyet", "notyettreated", "none", "inf")

# For `values` that are not periods. `labels` are their value labels, and `dated` is whether the periods are on the
# calendar.
says_never <- function(values, labels, periods, dated) {
  text <- label_text(values)
  words <- c(never_words, control_words)
  numbers <- text_number(text)
  # Among periods that are counted, 99 or 100 may be real.
  coded <- is_never_number(numbers) & (dated || anyNA(text_number(periods$labels)))
  far_year <- "(^|[^0-9])(2[2-9][0-9]{2}|[3-9][0-9]{3}|0000)($|[^0-9])"
  far <- dated & ifelse(is.na(numbers), grepl(far_year, without_clock(text)), numbers %in% 2200:9999)
  as_word(text) %in% words | as_word(labels) %in% words | is_missing_marker(text) | coded | far |
    (!is.character(values) & unclass(values) %in% Inf)
}

# 99, 9998, 888, 10000, 99991231 and the like.
is_never_number <- function(x) {
  x %in% c(usual_codes[usual_codes >= 90], 10^(2:9), 999912, 99991231)
}

# What a zero or an empty date becomes in R, Stata, SAS, Excel and databases, and 9999 and 10000 as R's dates.
origin_days <- c(
  as.double(as.Date(c("1800-01-01", "1899-12-30", "1899-12-31", "1900-01-01", "1901-01-01", "1904-01-01"))),
  -3653, -1, 0, 9999, 10000
)

# For `values` before the first period: whether each is more likely a code than a time. `dates` is their calendar.
looks_like_code <- function(values, dates, periods) {
  numbers <- text_number(label_text(values))
  if (is.null(dates)) {
    own <- range(text_number(periods$labels))
    apart <- numbers < own[[1]] - 2 * diff(own) - 10
    return((apart & (is_never_number(abs(numbers)) | numbers %in% -(1:9))) %in% TRUE)
  }
  origin <- ifelse(dates$months == 12, numbers %in% 1899:1900, floor(dates$days) %in% origin_days)
  origin | (dates$days == -Inf & (is.na(numbers) | (numbers < 0 & is.finite(numbers))))
}

# Where nothing else says never, a code before the periods does. A date among other early ones is taken to be real.
settle_early_codes <- function(index, date, given, times, name) {
  code <- times$code
  coded <- code[given$code] %in% TRUE
  days <- times$days
  if (!any(coded) || any(date == Inf) || any(days[code] > min(days[!code & days > -Inf], Inf) - 3653)) {
    return(date)
  }
  add_note(
    "never_code", "warning", sum(coded),
    show_names(name), " is ", show_values(given$values[code]), " in ", show_groups(index, coded), ", which was taken ",
    "as a code for never treated. If so, write NA. If they were treated from the start, give the first period, and if ",
    "their date is unknown, leave them out."
  )
  replace(date, coded, Inf)
}

note_never_numbers <- function(index, given, never, periods, name) {
  code <- (never & text_number(label_text(given$values)) < min(text_number(periods$labels))) %in% TRUE
  coded <- code[given$code] %in% TRUE
  note_if_any(
    "never_code", "message", sum(coded),
    show_names(name), " is ", show_values(given$values[code]), " in ", show_groups(index, coded),
    ", which count as never treated."
  )
}

spans_zero <- function(periods) {
  numbers <- text_number(periods$labels)
  !anyNA(numbers) && min(numbers) <= 0 && max(numbers) >= 0
}

# Zero usually means never, but here it may be a period. Another way of saying never shows that it is one.
settle_zero <- function(index, date, zero, periods, name) {
  if (!any(zero) || !spans_zero(periods)) {
    return(date)
  }
  is_period <- any(date == Inf)
  is_first <- periods$labels[[1]] == "0"
  if (!is_period && !is_first) {
    stop_data(
      paste0(
        show_names(name), " is 0 in ", show_groups(index, zero), ", which could mean never treated or period 0 of ",
        show_names(index$roles$period), "."
      ),
      "If they were never treated, write NA. If they adopted in period 0, give a 0/1 column as `treatment`."
    )
  }
  add_note(
    "adoption_zero", if (is_first) "warning" else "message", sum(zero),
    show_names(name), " is 0 in ", show_groups(index, zero), ", and 0 is also a period. They count as ",
    if (is_period) "treated from then on, since other groups are marked as never treated" else "never treated",
    ". To remove the doubt, write NA for never, or give a 0/1 column as `treatment`."
  )
  if (is_period) date else replace(date, zero, Inf)
}

# Where 0 already means never, NA more likely means unknown.
note_two_nevers <- function(index, zero, absent, name) {
  if (any(zero) && any(absent)) {
    add_note(
      "unknown_adoption", "warning", sum(absent),
      show_names(name), " is 0 in some groups and missing in ", show_groups(index, absent), ". Both count as never ",
      "treated. If a missing value means that the date is unknown, leave those groups out."
    )
  }
}
