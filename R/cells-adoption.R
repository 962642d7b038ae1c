# A column of the periods in which groups were first treated, as packages for
# staggered adoption take it. Read as a dose, it can flip the effect's sign.

check_not_adoption <- function(name, index) {
  column <- indexed_raw_column(index, name)
  if (inherits(column, c("Date", "POSIXt")) || is_year_fraction(column)) {
    stop_adoption(name, "dates", NULL)
  }
  if (inherits(column, "AsIs") || !could_be_periods(sample_of_column(index, name))) {
    return(invisible())
  }
  values <- sort(distinct_values(indexed_column(index, name))$values)
  labelled <- !anyNA(value_labels(column, values))
  named <- names_a_time(name)
  periods <- period_numbers(index)
  verdict <- adoption_verdict(if (any(periods > 1e4)) values else as_years(values, named), periods, named, labelled)
  if (verdict == "certain") {
    stop_adoption(name, show_values(values), index)
  } else if (verdict == "possible") {
    add_note(
      "possible_adoption", "warning", 1,
      "The treatment ", show_names(name), " was used as an amount, but its values (", show_values(values),
      ") could be the periods in which groups were first treated. ",
      paste(adoption_remedies(name, index), collapse = " ")
    )
  }
}

could_be_periods <- function(x) {
  is.numeric(x) && is.null(dim(x)) && any(x != 0 & x != 1, na.rm = TRUE) &&
    (all(x == round(x), na.rm = TRUE) || all(x <= 0 | x >= 1900, na.rm = TRUE))
}

# Dates written as 20190601 or 201906 become years. A year with a fraction stays one only beside a code for never, or
# under a name that suggests a time: without either, it is as likely a measurement.
as_years <- function(values, named) {
  is_date <- grepl("^(19|20)[0-9]{2}(0[1-9]|1[0-2])([0-3][0-9])?$", label_text(values))
  never <- values <= 0 | grepl("^9999|Inf", label_text(values))
  if (all(is_date | never) && any(is_date)) {
    return(ifelse(never, 0, values / ifelse(values > 1e7, 1e4, 100)))
  }
  if (all(values == round(values)) || named || any(never)) values else numeric()
}

# Every period of the data as a number, and dates as their years. Other labels are left out.
period_numbers <- function(index) {
  labels <- find_periods(index$data, index$roles$period)$labels
  numbers <- text_number(labels)
  dated <- is.na(numbers) & grepl(year_pattern, labels, perl = TRUE)
  numbers[dated] <- as.double(regmatches(labels[dated], regexpr(year_pattern, labels[dated], perl = TRUE)))
  numbers[!is.na(numbers)]
}

names_a_time <- function(name) {
  words <- strsplit(tolower(gsub("([a-z])([A-Z])", "\\1 \\2", valid_text(name))), "[^a-z]+")[[1]]
  timing <- "^(first|adopt|cohort|onset|start|rollout|switch|timing)|^(g|gvar|gname|when|date|year|yr|period|wave)$"
  (any(grepl(timing, words)) || any(endsWith(words, "year"))) && !"per" %in% words
}

# "certain", "possible" or "no". Calendar years speak for themselves, but 0, 2 and 3 may well be doses. `named` is
# whether the column's name suggests a time.
adoption_verdict <- function(values, periods, named, labelled) {
  calendar <- length(periods) > 0 && min(periods) >= 1900
  span <- if (calendar) range(periods) + c(-1, 1) * max(100, 2 * diff(range(periods))) else c(1950, 2100)
  # Never is 0 or less, or one value such as 9999 or Inf.
  never <- values <= 0 | (values == max(values, 0) & values >= 999 & !values %in% periods & is_beyond(values, span))
  starts <- values[!never]
  if (length(starts) == 0 || all(values %in% 0:1)) {
    "no"
  } else if (!any(is_beyond(starts, span))) {
    calendar_verdict(starts, if (calendar) periods, named)
  } else if (labelled || calendar || length(periods) == 0) {
    "no"
  } else {
    counted_verdict(starts, any(never), periods, named)
  }
}

is_beyond <- function(x, span) {
  x < span[[1]] | x > span[[2]]
}

# A round number outside the data's years, such as 2000, is as likely a dose.
calendar_verdict <- function(starts, periods, named) {
  within <- !is.null(periods) && any(starts > min(periods) & starts <= max(periods))
  if (within || named) "certain" else if (any(starts %% 50 != 0)) "possible" else "no"
}

# For periods such as 1, 2, 3.
counted_verdict <- function(starts, any_never, periods, named) {
  later <- starts %in% periods[periods > min(periods)]
  if (all(later) && named) {
    "certain"
  } else if ((all(later) && any_never) || (any(later) && named)) {
    "possible"
  } else {
    "no"
  }
}

stop_adoption <- function(name, shown, index) {
  stop_data(
    paste0(
      "The treatment ", show_names(name), " holds ", shown,
      ", which look like the periods in which groups were first treated, not amounts."
    ),
    adoption_remedies(name, index)
  )
}

# `index` is NULL for a column of dates, which cannot be an amount and has no 0 for never.
adoption_remedies <- function(name, index) {
  name <- valid_text(name)
  column <- deparse1(as.name(name), backtick = TRUE)
  last <- if (!is.null(index)) text_number(utils::tail(index$periods$labels, 1))
  example <- if (isTRUE(last > 1)) {
    paste0(", such as `!is.na(", column, ") & ", column, " > 0 & ", column, " <= ", label_text(last), "`")
  }
  c(
    paste0("To use every period, call `hdid_panel()` with `adoption = ", encodeString(name, quote = "\""), "`."),
    paste0(
      "To compare two periods with `hdid_fit()`, leave out any groups that were treated in the first, and give an ",
      "indicator of those treated by the second", example, "."
    ),
    if (!is.null(index)) paste0("If the values are amounts, say so by replacing the column with `I(", column, ")`.")
  )
}
