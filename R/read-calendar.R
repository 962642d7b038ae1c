# Years, months and dates, however they are written, on one calendar, so that two columns can be compared.

# days    For each value, its first day, counted as R counts dates; NA if it has no reading.
# months  For each value, how many months it stands for: 12 for a year, and 0 for a day or a moment.
new_calendar <- function(days, months = 0) {
  list(days = as.double(days), months = rep_len(months, length(days)))
}

# Of all the periods in `found`, or NULL unless each has a reading.
period_calendar <- function(found) {
  dotted <- year_months(found$labels)
  calendar <- if (!is.null(dotted)) {
    calendar_of_parts(dotted$time, dotted$per_year)
  } else if (is.null(dotted_parts(found$labels)) && is.null(school_years(found$labels))) {
    calendar_of(found$values)
  }
  if (!is.null(calendar) && all(is.finite(calendar$days))) calendar
}

school_years <- function(labels) {
  year_spans(trim_label(labels))
}

# `beside` are labels that may show which number of a date is the month.
calendar_of <- function(values, beside = NULL) {
  if (inherits(values, "Date")) {
    return(new_calendar(values))
  }
  if (inherits(values, "POSIXct")) {
    return(new_calendar(clock_days(values, midnight_zone(values))))
  }
  numbers <- text_number(label_text(values))
  calendar <- calendar_of_numbers(numbers)
  text <- which(is.na(numbers))
  read <- if (length(text) > 0) Find(Negate(is.null), list(
    calendar_reading(c(label_text(values[text]), beside), spans = FALSE),
    calendar_reading(label_text(values[text]), spans = FALSE)
  ))
  if (!is.null(read)) {
    time <- read$time[seq_along(text)]
    written <- if (is.na(read$per_year)) new_calendar(time) else calendar_of_parts(time, read$per_year)
    calendar <- Map(replace, calendar, list(text), written)
  }
  calendar
}

# 2019, 2019.5, 201907 and 20190701.
calendar_of_numbers <- function(x) {
  digits <- rep(NA_real_, length(x))
  for (count in c(0, 2, 4)) {
    digits[which(x >= 1800 * 10^count & x < 2200 * 10^count)] <- count
  }
  days <- rep(NA_real_, length(x))
  years <- which(digits == 0)
  days[years] <- days_of_months(12 * x[years])
  dated <- which(digits > 0 & x == round(x))
  full <- ifelse(digits[dated] == 2, 100 * x[dated] + 1, x[dated])
  days[dated] <- day_number(full %/% 1e4, full %/% 100 %% 100, full %% 100)
  new_calendar(days, 12 * (digits %in% 0 & x == round(x)) + digits %in% 2)
}

calendar_of_parts <- function(time, per_year) {
  new_calendar(days_of_months(time * 12 / per_year), 12 / per_year)
}

first_of_month <- function(months) {
  day_number(months %/% 12, months %% 12 + 1, rep_len(1, length(months)))
}

# From months since the year 0, which may have a fraction.
days_of_months <- function(months) {
  months <- round(months, 6)
  first <- first_of_month(floor(months))
  first + months %% 1 * (first_of_month(floor(months) + 1) - first)
}

# Its inverse, on whose scale all months are equally long.
months_of_days <- function(days) {
  known <- is.finite(days)
  date <- as.POSIXlt(.Date(floor(days[known])))
  months <- 12 * (date$year + 1900) + date$mon
  first <- floor(days[known]) - date$mday + 1
  # Only a date far beyond any period has no next month.
  span <- pmin(first_of_month(months + 1) - first, 31, na.rm = TRUE)
  replace(days, known, months + (days[known] - first) / span)
}

zone_of <- function(times) {
  c(attr(times, "tzone"), "")[[1]]
}

# The date and the time of day that a clock in `zone` shows, in days.
clock_days <- function(times, zone) {
  clock <- as.POSIXlt(.POSIXct(as.double(times), zone))
  days <- as.double(as.Date(clock)) + (clock$hour + clock$min / 60 + clock$sec / 3600) / 24
  ifelse(is.finite(times), days, as.double(times))
}

# The zone in which `times` are plain dates, or else their own. R turns a Date into midnight in UTC, and then shows it
# in the local zone.
midnight_zone <- function(times, others = NULL) {
  is_midnight <- function(zone) all(clock_days(times, zone) %% 1 == 0, na.rm = TRUE)
  c(Find(is_midnight, c(zone_of(times), others, "UTC")), zone_of(times))[[1]]
}

# An offset such as +1000 would pass for a year.
without_clock <- function(text) {
  sub("[ Tt][0-9]{1,2}:.*", "", text)
}
