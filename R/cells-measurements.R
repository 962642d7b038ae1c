# A column that must hold numbers: an outcome, a count or a standard deviation.

outcome_numbers <- function(x, name, index) {
  if (inherits(x, c("Date", "POSIXct"))) {
    stop_data(paste0(show_names(name), " holds dates, where numbers are needed."), "Use the time since some date.")
  }
  if (!is_text(x)) {
    return(if (is.object(x)) as.vector(unclass(x)) else x)
  }
  distinct <- distinct_values(replace(x, is.na(index$cell), NA))
  answers <- c(no = 0, yes = 1, false = 0, true = 1)[fold_label(distinct$values)]
  if (anyNA(answers)) {
    stop_text_outcome(distinct$values, name)
  }
  unname(answers)[distinct$code]
}

stop_text_outcome <- function(labels, name) {
  if (length(labels) == 0) {
    stop_all_missing(name)
  }
  if (any(looks_like_number(labels))) {
    stop_numbers_as_text(labels, name)
  }
  example <- call("I", call("==", as.name(name), sort(labels)[[length(labels)]]))
  stop_data(
    paste0(show_names(name), " holds text, where numbers are needed: ", show_values(sort(labels)), "."),
    paste0("For a yes-or-no outcome, say which label means yes, as in `", deparse1(example), " ~ ...`.")
  )
}

numeric_column <- function(index, name) {
  outcome_numbers(check_single_column(read_column(index$data, name), name), name, index)
}

check_counts <- function(x, name, index) {
  refuse_values(
    x, x < 0 | x > largest_exact_integer | abs(x - round(x)) > 1e-6, index, name,
    "a number of individuals: whole, and zero or more", "Correct those rows. Give sampling weights as `weights`."
  )
  round(as.double(x))
}
