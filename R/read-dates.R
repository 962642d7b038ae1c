# Dates, months and quarters that are written as text or as digits. A set of
# labels is read only if it has one reading, and the locale plays no part.

# The time of each label, in a unit that is the same for all; NULL if they have no reading, or several.
calendar_times <- function(labels) {
  calendar_reading(labels)$time
}

# That `time`, and how many of its units there are `per_year`: NA for days. `spans` is whether to try school years.
calendar_reading <- function(labels, spans = TRUE) {
  text <- tolower(gsub("[\\h\\v]+", " ", trim_label(labels), perl = TRUE))
  for (read in c(if (spans) year_spans, parts_of_years, named_months, days_and_hours)) {
    time <- read(text)
    if (length(time) > 0 && !anyNA(time)) {
      return(list(time = as.vector(time), per_year = c(attr(time, "per_year"), NA)[[1]]))
    }
  }
  NULL
}

in_parts <- function(year, part, per_year) {
  structure(per_year * year + part - 1, per_year = per_year)
}

# What each pair of brackets in `pattern` matches, as a list of vectors; NULL unless every label matches.
captures <- function(text, pattern) {
  pattern <- paste0("^", pattern, "$")
  if (length(text) > 0 && grepl(pattern, text[[1]], perl = TRUE) && all(grepl(pattern, text, perl = TRUE))) {
    found <- do.call(rbind, regmatches(text, regexec(pattern, text, perl = TRUE)))
    lapply(seq_len(ncol(found))[-1], function(j) found[, j])
  }
}

year_pattern <- "((?:1[89]|2[01])[0-9]{2})"

# School and financial years: "2018-19", "2018/2019".
year_spans <- function(text) {
  years <- lapply(captures(text, paste0(year_pattern, "[-/\u2013](?:[0-9]{2})?([0-9]{2})")), as.double)
  if (length(years) > 0 && all((years[[1]] + 1) %% 100 == years[[2]])) in_parts(years[[1]], 1, 1)
}

# "2019-03", "03/2019", "201903", "2019m3", "2019Q3", "Q3 2019", "2019-H1" and "2019-W05". A full stop is not
# among the separators, since "2019.1" and "12.2019" may be decimals.
parts_of_years <- function(text) {
  parts <- captures(text, paste0(year_pattern, "(?|[-/ _]?([mqhw])|([-/])|()(?=[0-9]{2}))([0-9]{1,2})"))
  if (is.null(parts)) {
    parts <- c(captures(text, paste0("([qh])([0-9])[-/ _]?", year_pattern)),
               captures(text, paste0("()([0-9]{1,2})[-/]", year_pattern)))[c(3, 1, 2)]
  }
  unit <- unique(sub("^[-/]?$", "m", parts[[2]]))
  if (length(unit) != 1) {
    return(NULL)
  }
  year <- as.double(parts[[1]])
  part <- as.double(parts[[3]])
  in_year <- c(m = 12, q = 4, h = 2, w = 53)[[unit]]
  if (all(part >= 1 & part <= in_year)) {
    if (unit == "w") first_monday(year) + 7 * (part - 1) else in_parts(year, part, in_year)
  }
}

# The first week of a year is that of 4 January. Day 4 of R's calendar was a Monday.
first_monday <- function(year) {
  fourth <- day_number(year, 1, 4)
  fourth - (fourth - 4) %% 7
}

# "Mar 2019" and "2019 March".
named_months <- function(text) {
  parts <- c(
    captures(text, paste0("([a-z]+)[-/., ]*", year_pattern)),
    rev(captures(text, paste0(year_pattern, "[-/ ]?([a-z]+)")))
  )
  if (length(parts) > 0) in_parts(as.double(parts[[2]]), month_number(parts[[1]]), 12)
}

month_number <- function(text) {
  words <- c(tolower(c(month.abb, month.name)), "sept")
  ifelse(text %in% words, c(1:12, 1:12, 9)[match(text, words)], text_number(text))
}

day_number <- function(year, month, day) {
  as.double(as.Date(paste(year, month, day, sep = "-"), format = "%Y-%m-%d"))
}

# A date, perhaps followed by a time of day or, if it starts with the year, by a remark. Time zones are not used.
days_and_hours <- function(text) {
  clock <- "[ t]([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}))?(?:[.][0-9]+)? ?([ap]m)? ?(?:[a-z]{1,4}|[-+][0-9:]{2,5})?"
  dates <- sub(paste0(clock, "$"), "", text, perl = TRUE)
  days <- day_numbers(sub("^([0-9]{4}[-/][0-9]{1,2}[-/][0-9]{1,2})[ t].*", "\\1", dates))
  timed <- grepl(paste0(clock, "$"), text, perl = TRUE)
  if (length(days) > 0 && any(timed)) {
    parts <- captures(text[timed], paste0(".*?", clock))
    hour <- ifelse(parts[[4]] == "", as.double(parts[[1]]), as.double(parts[[1]]) %% 12 + 12 * (parts[[4]] == "pm"))
    days[timed] <- days[timed] + hour / 24 + as.double(parts[[2]]) / 1440 + as.double(paste0(0, parts[[3]])) / 86400
  }
  days
}

# In "01/02/2020" the month could be either number, unless another label, such as "15/03/2020", tells.
day_numbers <- function(text) {
  day <- "([0-9]{1,2})(?:st|nd|rd|th)?"
  month <- "([0-9]{1,2}|[a-z]+)"
  between <- "(?:[-/., ]+|(?<=[a-z])|(?=[a-z]))"
  reading <- function(fields, order, separator = between) {
    parts <- captures(text, paste(fields, collapse = separator))[order]
    if (!is.null(parts)) day_number(parts[[1]], month_number(parts[[2]]), parts[[3]])
  }
  readings <- list(
    reading(c(year_pattern, month, day), 1:3), reading(c(year_pattern, "([0-9]{2})", "([0-9]{2})"), 1:3, ""),
    reading(c(day, month, year_pattern), 3:1), reading(c(month, day, year_pattern), c(3, 1, 2))
  )
  readings <- unique(Filter(function(days) length(days) > 0 && !anyNA(days), readings))
  if (length(readings) == 1) readings[[1]]
}

# zoo's months and quarters are years with a fraction. They are labelled here, since zoo may not be loaded.
is_year_fraction <- function(x) {
  inherits(x, c("yearmon", "yearqtr"))
}

# `like` is the column, whose class says which of the two the numbers are.
year_fraction_labels <- function(values, like) {
  months <- round(12 * as.vector(unclass(values)))
  if (inherits(like, "yearmon")) {
    paste(month.abb[months %% 12 + 1], months %/% 12)
  } else {
    paste0(months %/% 12, " Q", months %% 12 %/% 3 + 1)
  }
}
