# Adoption dates and periods on one scale, although the two columns may be written differently.

# periods   When each period in use starts.
# ends      When each is known to last until.
# vague     Whether a period may last longer than that, as where the periods are 2000, 2005 and 2010.
# adoption  The time of each date, or NA if it has none.
# dates     From new_calendar(), where the periods are on the calendar; otherwise NULL.
new_adoption_times <- function(periods, ends, vague, adoption, dates = NULL) {
  check_fields("set of adoption times", length(ends) == length(periods), rlang::is_bool(vague), is.numeric(adoption))
  own_fields()
}

# `position` is each value's among the periods that were found, or NA, and `calendar` is from period_calendar().
place_adoptions <- function(values, position, periods, calendar, name) {
  chosen <- match_periods(periods$keys, periods$found)
  times <- if (is.null(calendar) || is.unsorted(calendar$days[chosen], strictly = TRUE)) {
    counted_times(values, position, periods, chosen)
  } else {
    dated_times(values, position, periods, chosen, calendar, name)
  }
  if (anyNA(times$adoption)) {
    stop_unplaced_adoption(values[is.na(times$adoption)], periods, name)
  }
  times
}

# Numbers have a time whether or not they are periods. A label has one only if it is a period.
counted_times <- function(values, position, periods, chosen) {
  found <- periods$found
  alike <- !is.character(values) && identical(oldClass(values), oldClass(found$values)) && !is.character(found$values)
  both <- if (alike) {
    c(periods$values, replace(values, !is.na(position), found$values[position[!is.na(position)]]))
  } else {
    c(periods$labels, ifelse(is.na(position), label_text(values), found$labels[position]))
  }
  together <- find_periods(list(time = both), "time")
  time <- period_times(together, seq_along(together$labels))[together$code]
  own <- seq_along(periods$labels)
  if (!is.null(time) && !is.unsorted(time[own])) {
    # A period of the data that is not in use ends the one before it.
    all <- sort(unique(c(time[own], time[-own][!is.na(position)])))
    gap <- min(diff(all))
    return(new_adoption_times(time[own], period_ends(time[own], all, min(gap, 1)), gap > 1, time[-own]))
  }
  order <- evident_order(found, seq_along(found$labels))
  if (is.null(order) || is.unsorted(match(chosen, order))) {
    order <- chosen
  }
  new_adoption_times(match(chosen, order), match(chosen, order) + 1, FALSE, match(position, order))
}

# A period lasts its `span`, or until the next of `all` the periods if that is about as far.
period_ends <- function(starts, all, span) {
  following <- c(all, Inf)[findInterval(starts, all) + 1]
  ifelse(following - starts <= 1.15 * span, following, starts + span)
}

dated_times <- function(values, position, periods, chosen, calendar, name) {
  dates <- adoption_calendar(values, position, periods, calendar, name)
  clocks <- comparable_clocks(values, periods$found$values, dates$days, calendar$days)
  whole_days <- all(calendar$days %% 1 == 0 | calendar$days %% 1 > 0.999)
  grid <- period_grid(clocks$periods, min(calendar$months), whole_days)
  adoption <- grid$scale(clocks$adoption)
  # A year or a month names the period that is dated within it.
  coarse <- is.na(position) & is.finite(adoption) & dates$months >= 0.85 * grid$months
  for (i in which(coarse)) {
    ahead <- months_of_days(clocks$periods) - months_of_days(dates$days[[i]])
    within <- which(ahead >= 0 & ahead < dates$months[[i]])
    if (length(within) > 1 || (length(within) == 1 && dates$months[[i]] > 1.5 * grid$months)) {
      stop_coarse_adoption(values[i], periods, name)
    }
    position[[i]] <- within[1]
  }
  adoption[!is.na(position)] <- grid$starts[position[!is.na(position)]]
  starts <- grid$starts[chosen]
  new_adoption_times(starts, period_ends(starts, sort(grid$starts), grid$span), grid$vague, adoption, dates)
}

# From new_calendar(). A date that is far from any calendar is at -Inf or Inf.
adoption_calendar <- function(values, position, periods, calendar, name) {
  found <- periods$found
  text <- label_text(values)
  numbers <- text_number(text)
  ancient <- is.na(numbers) & grepl("(^|[^0-9])(0001|1[0-7][0-9]{2})($|[^0-9])|^1-01-01", without_clock(text))
  read <- calendar_of(values[!ancient], if (is.character(found$values)) found$labels)
  dates <- Map(replace, new_calendar(rep(-Inf, length(values))), list(!ancient), read)
  fraction <- which(numbers != round(numbers) & is.na(position))
  own <- text_number(found$labels)
  dotted <- year_months(found$labels)
  if (!is.null(dotted)) {
    check_january_named(values, found, dotted, name)
    dates$days[fraction] <- vapply(text[fraction], dotted_day, 0, dotted)
    dates$months[fraction] <- 12 / dotted$per_year
  } else if (isTRUE(all(own < 2200))) {
    # Among decimal years, 2019 is a moment.
    dates$months[which(numbers < 2200 & dates$months == 12)] <- min(calendar$months)
  } else {
    # Beside months or dates, 2019.1 could be a decimal, January or October.
    dates$days[fraction] <- NA
  }
  unread <- is.na(dates$days)
  dates$days[which(unread & (numbers < 0 | numbers < min(own, 1800)))] <- -Inf
  dates$days[which(unread & numbers > max(own) & numbers >= 2200)] <- Inf
  note_calendar_years(values[is.finite(dates$days) & is.na(position) & !(numbers < 2200) %in% TRUE], calendar, name)
  dates
}

# The first day of a `label` that is written as the periods are. `dotted` is from year_months().
dotted_day <- function(label, dotted) {
  parts <- dotted_parts(label)
  if (is.null(parts)) {
    return(NA_real_)
  }
  is_tenths <- !dotted$padded && parts$digits %% 10 == 0 && !endsWith(label, ".10")
  part <- if (is_tenths) parts$digits / 10 else parts$digits
  if (part > dotted$per_year) NA_real_ else days_of_months(12 * (parts$year + (part - 1) / dotted$per_year))
}

check_january_named <- function(values, found, dotted, name) {
  unclear <- if (is.numeric(values) && !dotted$padded) values[paste0(label_text(values), "0") %in% found$labels]
  if (length(unclear) > 0) {
    stop_data(
      paste0(show_names(name), " holds ", show_values(unclear), ", which as a number could be January or October."),
      "Read it as text, like the period column."
    )
  }
}

note_calendar_years <- function(dates, calendar, name) {
  note_if_any(
    "calendar_years", "message", if (min(calendar$months) == 12) length(dates) else 0,
    "To place the dates in ", show_names(name), ", the periods were taken as calendar years. If they are fiscal or ",
    "school years, give the first treated year in place of each date."
  )
}

# The days of the `periods` and of the `adoption`. Periods of a day or more are dates, which are the same in every time
# zone. Shorter ones are moments.
comparable_clocks <- function(values, period_values, adoption, periods) {
  gap <- min(diff(sort(periods)))
  if (inherits(values, "POSIXct") && inherits(period_values, "POSIXct")) {
    zone <- function(times, other) if (gap < 0.9) "UTC" else midnight_zone(times, zone_of(other))
    known <- is.finite(adoption)
    adoption[known] <- clock_days(values[known], zone(values[known], period_values))
    periods <- clock_days(period_values, zone(period_values, values))
  }
  # The hour matters only within a period of a day or less. A decimal year has no hour, and may start within a day.
  keep_hours <- gap < 0.9 || (gap < 1.1 && all(periods %% 1 == 0))
  dated <- function(days, column) if (keep_hours || is.numeric(column)) days else floor(days)
  list(periods = dated(periods, period_values), adoption = dated(adoption, values))
}

# What the periods that are dated on these `days` cover. Each is written as so many `months`, and `whole_days` is
# whether they have no time of day.
# scale   A function from days to the scale of `starts` and `span`: months, or days for shorter periods.
# span    How long a period is known to last.
# months  The shortest gap, in months.
# vague   Whether that gap is no usual length for a period, so that these may be the dates of separate surveys.
period_grid <- function(days, months, whole_days) {
  gaps <- diff(sort(days))
  if (min(gaps) >= 28 && (months > 0 || any(gaps != 28))) {
    return(month_grid(days, months, whole_days))
  }
  usual <- min(gaps) <= 1 || min(gaps) %in% c(7, 14, 28)
  list(scale = identity, starts = days, span = usual * min(gaps), months = min(gaps) / 30, vague = !usual)
}

month_grid <- function(days, months, whole_days) {
  scale <- function(days) round(months_of_days(days), 7)
  starts <- scale(days)
  gap <- min(diff(sort(starts)))
  usual <- any(abs(gap - c(1, 3, 6, 12)) < 0.1)
  # A month, quarter or year may be dated by its last day.
  if (usual && whole_days && length(days) > 2 && all(scale(days + 1) %% 1 == 0)) {
    gap <- round(gap)
    starts <- scale(days + 1) - gap
  }
  list(scale = scale, starts = starts, span = if (usual) gap else months, months = gap, vague = !usual)
}

stop_coarse_adoption <- function(value, periods, name) {
  stop_data(
    paste0(
      show_names(name), " holds ", show_values(value), ", which is longer than one of the periods (",
      show_values(periods$values, 6), "), so it does not say which was the first to be treated."
    ),
    "Write each group's first treated period as the period column writes it, or give the day of adoption as a Date."
  )
}

stop_unplaced_adoption <- function(values, periods, name) {
  stop_data(
    paste0(
      show_names(name), " holds ", show_values(values), ", which cannot be placed among the periods (",
      show_values(periods$values, 6), ")."
    ),
    "Write each group's first treated period as the period column writes it, and NA for a group never treated.",
    if (is.numeric(values) && inherits(periods$values, "Date")) {
      "If they are dates that `ifelse()` turned into numbers, restore them with `as.Date(x, origin = \"1970-01-01\")`."
    },
    "Or give a column that is off or on in each period, as `treatment`."
  )
}
