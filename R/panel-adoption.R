# A column of adoption dates, as a treatment that is off or on in each cell.

# From new_schedule(). `periods` is from index_panel_periods().
read_adoption <- function(index, periods, anticipation) {
  name <- index$roles$treatment
  given <- adoption_by_group(index, name)
  times <- adoption_times(given$values, value_labels(indexed_raw_column(index, name), given$values), periods, name)
  date <- replace(times$adoption[given$code], is.na(given$code), Inf)
  zero <- label_text(given$values)[given$code] %in% "0"
  date <- settle_zero(index, date, zero, periods, name)
  note_two_nevers(index, zero & date == Inf, is.na(given$code), name)
  note_never_numbers(index, given, times$never, periods, name)
  date <- settle_early_codes(index, date, given, times, name)
  if (!any(date <= max(times$periods))) {
    stop_nobody_adopts(given$values, periods, name, any(date < max(times$ends)))
  }
  partly <- partly_treated_cells(index, date, times, anticipation, name)
  earlier <- date < times$periods[[1]]
  early <- sort(unique(given$code[earlier]))
  note_early_adoption(index, earlier, given$values[early], any(times$code[early], date == -Inf), name)
  unusable <- anticipates_late_adoption(index, date, times$periods, anticipation)
  new_schedule(outer(date, times$periods, "<=") + 0, unusable | partly, earlier = earlier)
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
      "If an NA that meant never was imputed, restore it.",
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

# As new_adoption_times(), for all the `values`, whose value labels are `labels`. Never is Inf. Also, for each value,
# whether it says `never`, and whether it may be a `code` although it was placed before the periods.
adoption_times <- function(values, labels, periods, name) {
  found <- periods$found
  calendar <- period_calendar(found)
  keys <- keys_of_periods(values, found)
  position <- match_periods(keys, found)
  never <- is.na(position) & says_never(values, labels, periods, !is.null(calendar))
  dated <- !never & !(keys == "0" & is.na(position) & !spans_zero(periods))
  times <- place_adoptions(values[dated], position[dated], periods, calendar, name)
  code <- times$adoption < times$periods[[1]] & looks_like_code(values[dated], times$dates, periods)
  for_all <- function(x, otherwise) replace(rep(otherwise, length(values)), dated, x)
  c(times[c("periods", "ends", "vague")], list(
    adoption = for_all(times$adoption, Inf), never = never, code = for_all(code, FALSE),
    days = if (!is.null(times$dates)) for_all(times$dates$days, Inf)
  ))
}

stop_nobody_adopts <- function(values, periods, name, within_last) {
  stop_data(
    paste0(
      "No group adopts by the last period, ", show_values(periods$values[length(periods$values)]), ": ",
      show_names(name), if (length(values) > 0) paste(" holds only", show_values(sort(values))) else " is all NA", "."
    ),
    "Check that it is on the scale of the period column, and that `periods` includes the adoptions.",
    if (within_last) "The last period is only partly treated. To count it as treated, give it as the date."
  )
}

# A negative number is more often a code for never than a date.
note_early_adoption <- function(index, earlier, values, is_code, name) {
  is_code <- is_code || (is.numeric(values) && any(values < 0))
  note_if_any(
    "early_adoption", if (is_code) "warning" else "message", sum(earlier),
    show_names(name), " is before the first period (", show_values(sort(values)), ") in ", show_groups(index, earlier),
    ", which count as treated from the first period on. If such a value means never, write NA."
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
