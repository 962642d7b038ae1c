# Periods written as year.month, such as 2019.09, or year.quarter. As a number, 2019.10 is 2019.1, which may also be
# January, and 2019.11 sorts before 2019.2.

# The `year` of each label, and the two `digits` after its point; NULL unless all could be a year and a month.
dotted_parts <- function(labels) {
  if (!startsWith(substring(labels[1], 5), ".") %in% TRUE) {
    return(NULL)
  }
  numbers <- text_number(labels)
  year <- floor(numbers)
  digits <- round(100 * (numbers - year))
  # Stata stores 2019.09 in single precision.
  exact <- abs(numbers - year - digits / 100) < 2e-4
  if (isTRUE(all(exact & year >= 1800 & year < 2200 & digits %in% c(1:12, 2:9 * 10)))) {
    list(year = year, digits = digits)
  }
}

# NULL where the labels may as well be decimals. Otherwise:
# time      For each label, in parts of a year.
# per_year  12, 4 or 2.
# padded    Whether January is .01, so that .1 is October.
year_months <- function(labels) {
  parts <- dotted_parts(labels)
  if (is.null(parts)) {
    return(NULL)
  }
  digits <- parts$digits
  if (any(digits < 10)) {
    return(if (all(digits <= 12)) dotted_reading(parts, digits, padded = TRUE))
  }
  part <- ifelse(digits %% 10 == 0, digits / 10, digits)
  october <- endsWith(labels, ".10")
  if (any(october) && any(digits != 10)) {
    return(dotted_reading(parts, replace(part, october, 10)))
  }
  unpadded_reading(parts, part)
}

dotted_reading <- function(parts, part, per_year = 12, padded = FALSE) {
  list(time = per_year * parts$year + part - 1, per_year = per_year, padded = padded)
}

# Tenths alone may be decimals, unless they make an unbroken run as something else.
unpadded_reading <- function(parts, part) {
  if (max(part) %in% c(2, 4) && length(unique(parts$year)) > 1) {
    quarters <- dotted_reading(parts, part, max(part))
    return(if (is_unbroken(quarters$time)) quarters)
  }
  october <- may_be_october(parts) & !may_be_january(parts)
  months <- dotted_reading(parts, replace(part, october, 10))
  if (max(part) > 10 || (any(october) && is_unbroken(months$time))) months
}

is_unbroken <- function(time) {
  length(time) > 2 && all(diff(sort(time)) == 1)
}

# For each label, whether the one that is `years` later and has these `digits` is there too.
has_neighbour <- function(parts, digits, years = 0) {
  (parts$year + years) %in% parts$year[parts$digits %in% digits]
}

may_be_october <- function(parts) {
  parts$digits == 10 & has_neighbour(parts, c(90, 11))
}

may_be_january <- function(parts) {
  parts$digits == 10 & (has_neighbour(parts, 20) | has_neighbour(parts, 12, -1))
}

# `found` is from find_periods(), and `chosen` are the periods in use, earliest first. `ordered` is whether the user
# gave that order.
check_year_months <- function(found, chosen, name, ordered) {
  parts <- dotted_parts(found$labels)
  if (is.null(parts)) {
    return(invisible())
  }
  read <- year_months(found$labels)
  if (!isTRUE(read$padded) && !any(endsWith(found$labels, ".10"))) {
    check_january_apart(found, parts, chosen, name)
    if (!ordered && order_is_doubtful(parts, read)) {
      return(add_note(
        "year_months", "warning", length(chosen),
        show_names(name), " was taken to run ", enumerate(found$labels[chosen], 12), ", but if these are years and ",
        "months, .1 may be January or October, and if they are decimals, .11 is before .2. The effect depends on the ",
        "order. Convert the column to dates, or list the periods in `periods`, earliest first."
      ))
    }
  }
  note_if_any(
    "year_months", "message", if (length(chosen) > 2) length(read$time) else 0,
    show_names(name), " was read as years and ", c("12" = "months", "4" = "quarters", "2" = "halves")[[
      as.character(read$per_year)
    ]], ", and not as decimals. If that is wrong, convert it to dates."
  )
}

order_is_doubtful <- function(parts, read) {
  tenths <- has_neighbour(parts, 2:9 * 10)
  time <- if (is.null(read)) 12 * parts$year + parts$digits / 10 else read$time
  any(parts$digits %in% 10:12 & tenths) && !all(diff(sort(time)) == 1)
}

# Two months under one number have about twice the rows of the others.
check_january_apart <- function(found, parts, chosen, name) {
  rows <- tabulate(found$code, length(found$labels))
  doubled <- rows > 1.5 * stats::median(rows[parts$digits != 10])
  merged <- intersect(chosen, which(may_be_january(parts) & may_be_october(parts) & doubled))
  if (length(merged) > 0) {
    stop_data(
      paste0(
        show_names(name), " looks like years and months, and ", found$labels[[merged[[1]]]], " seems to hold both ",
        "January (.1) and October (.10), which are the same number."
      ),
      "Read the column as text, for example with `colClasses`, or rebuild it as `100 * year + month`."
    )
  }
}
