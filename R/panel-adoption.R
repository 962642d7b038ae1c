# A column of adoption dates, as a treatment that is off or on in each cell.

never_words <- c("never", "nevertreated", "notadopted", "none", "inf")

# From new_schedule(). `periods` is from index_panel_periods().
read_adoption <- function(index, periods, anticipation) {
  name <- index$roles$treatment
  given <- adoption_by_group(index, name)
  dates <- adoption_times(given$values, periods, name)
  date <- replace(dates$adoption[given$code], is.na(given$code), Inf)
  zero <- label_text(given$values)[given$code] %in% "0"
  date <- settle_zero(index, date, zero, periods, name)
  note_two_nevers(index, zero & is.infinite(date), is.na(given$code), name)
  if (!any(date <= max(dates$periods))) {
    stop_nobody_adopts(given$values, periods, name)
  }
  note_adoption_between(index, date, dates$periods, name)
  earlier <- date < dates$periods[[1]]
  note_early_adoption(index, earlier, given$values[sort(unique(given$code[earlier]))], name)
  unusable <- anticipates_late_adoption(index, date, dates$periods, anticipation)
  new_schedule(outer(date, dates$periods, "<=") + 0, unusable, earlier = earlier)
}

# The distinct `values`, and each group's `code` among them: NA if it has none.
adoption_by_group <- function(index, name) {
  x <- check_single_column(indexed_column(index, name), name)
  if (is.logical(x) && !all(is.na(x))) {
    stop_data(
      paste0("`adoption` must hold each group's first treated period, but ", show_names(name), " holds TRUE or FALSE."),
      "If it says whether a group is treated in each period, give it as `treatment`."
    )
  }
  distinct <- distinct_values(x)
  if (is_year_fraction(x)) {
    distinct$values <- ifelse(is.finite(unclass(distinct$values)), year_fraction_labels(distinct$values, x), "Inf")
  }
  codes <- native_cell_summaries(distinct$code, row_groups(index), length(index$groups))
  differs <- which(codes$min != codes$max)
  if (length(differs) > 0) {
    example <- distinct$values[c(codes$min[[differs[[1]]]], codes$max[[differs[[1]]]])]
    stop_data(
      paste0(
        show_names(name), " has more than one value in ", show_groups(index, differs), " of ",
        show_names(index$roles$group), ", such as ", show_values(example), "."
      ),
      "`adoption` is a group's first treated period, the same in all of its rows.",
      "If the column says whether a group is treated in each period, give it as `treatment`."
    )
  }
  partly <- codes$n > 0 & codes$n < rowSums(rows_by_cell(index))
  note_if_any(
    "missing_adoption", "message", sum(partly),
    show_names(name), " is missing in some rows of ", show_groups(index, partly),
    ". The value from their group's other rows was used."
  )
  list(values = distinct$values, code = replace(codes$min, codes$n == 0, NA))
}

# The times of the `periods` and of the values of `adoption`, on one scale. Never is Inf.
adoption_times <- function(values, periods, name) {
  found <- periods$found
  keys <- keys_of_periods(values, found)
  position <- match_periods(keys, found)
  never <- is.na(position) & (keys %in% c(never_words, control_words) | is_missing_marker(keys))
  never <- never | (!is.character(values) & unclass(values) %in% Inf)
  dated <- !never & !(keys == "0" & is.na(position) & !spans_zero(periods))
  times <- shared_times(values[dated], position[dated], periods)
  if (anyNA(times$adoption)) {
    stop_unplaced_adoption(values[dated][is.na(times$adoption)], periods, name)
  }
  list(periods = times$periods, adoption = replace(rep(Inf, length(values)), dated, times$adoption))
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
  is_period <- any(is.infinite(date))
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

# Numbers and dates have a time whether or not they are periods. A label has one only if it is a period.
shared_times <- function(values, position, periods) {
  alike <- !is.character(values) && identical(oldClass(values), oldClass(periods$values)) &&
    !is.character(periods$values)
  written <- ifelse(is.na(position), label_text(values), periods$found$labels[position])
  both <- if (alike) c(periods$values, values) else c(periods$labels, written)
  together <- find_periods(list(time = both), "time")
  time <- period_times(together, seq_along(together$labels))[together$code]
  own <- seq_along(periods$labels)
  if (!is.null(time) && !is.unsorted(time[own])) {
    return(list(periods = time[own], adoption = time[-own]))
  }
  chosen <- match_periods(periods$keys, periods$found)
  order <- evident_order(periods$found, seq_along(periods$found$labels))
  if (is.null(order) || is.unsorted(match(chosen, order))) {
    order <- chosen
  }
  list(periods = match(chosen, order), adoption = match(position, order))
}

stop_unplaced_adoption <- function(values, periods, name) {
  stop_data(
    paste0(
      show_names(name), " holds ", show_values(values), ", which cannot be placed among the periods (",
      show_values(periods$values, 6), ")."
    ),
    "Write each group's first treated period as the period column writes it, and NA for a group never treated.",
    "Or give a column that is off or on in each period, as `treatment`."
  )
}

stop_nobody_adopts <- function(values, periods, name) {
  stop_data(
    paste0(
      "No group adopts by the last period, ", show_values(periods$values[length(periods$values)]), ": ",
      show_names(name), if (length(values) > 0) paste(" holds only", show_values(sort(values))) else " is all NA", "."
    ),
    "Check that it is on the scale of the period column, and that `periods` includes the adoptions."
  )
}

# A negative number is more often a code for never than a date.
note_early_adoption <- function(index, earlier, values, name) {
  is_code <- is.numeric(values) && any(values < 0)
  note_if_any(
    "early_adoption", if (is_code) "warning" else "message", sum(earlier),
    show_names(name), " is before the first period (", show_values(sort(values)), ") in ", show_groups(index, earlier),
    ", which count as treated from the first period on. If such a value means never, write NA."
  )
}

# A date less than one gap past the last period may lie within that period.
note_adoption_between <- function(index, date, times, name) {
  between <- date > times[[1]] & date < max(times) + min(diff(times)) & !date %in% times
  # Just after a period's date, most of that period may have been treated.
  earlier <- findInterval(date[between], times)
  is_early <- date[between] - times[earlier] < c(diff(times), min(diff(times)))[earlier] / 2
  note_if_any(
    "adoption_between_periods", if (any(is_early)) "warning" else "message", sum(between),
    show_names(name), " falls between two periods for ", show_groups(index, between), ", which count as treated ",
    "from the later one. If the earlier one may be partly affected, use `anticipation = 1`, or give that period ",
    "as the date."
  )
}

# A group that adopts just after the data never counts as treated, but its last periods may anticipate.
anticipates_late_adoption <- function(index, date, times, anticipation) {
  last <- length(times)
  gap <- stats::median(diff(times))
  # A tenth of a gap allows for months of unequal length.
  onset <- last + pmax(ceiling((date - times[[last]]) / gap - 0.1), 1)
  early <- date > times[[last]] & outer(onset - anticipation, seq_len(last), "<=") & rows_by_cell(index) > 0
  note_if_any(
    "late_anticipation", "message", sum(early),
    "Left out ", count_of(sum(early), "cell"), " of ", show_cells(index, early),
    " that may be affected by `anticipation` of an adoption just after the last period."
  )
  early
}
