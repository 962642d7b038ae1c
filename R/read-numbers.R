# Numbers and dates that arrived as text.

# A number with anything that people put around or inside one: "<5", "7,2",
# "1 200", "$3", "45%", "7.2 mg", "(3)".
looks_like_number <- function(labels) {
  pattern <- "^[<>=~(\'\"\u2264\u2265]*[-+\u2212]?\\p{Sc}?[.,]?[0-9][0-9.,' \u2019]*(e[-+]?[0-9]+)?[-+%*)\\p{Sc}]?$"
  grepl(pattern, fold_label(labels), perl = TRUE) |
    (length(labels) > most_numeric_levels & grepl("^[-+]?[0-9.,]+\\h*[\\p{L}/%]+$", trim_label(labels), perl = TRUE))
}

# A factor of numbers with more levels than this was not made on purpose.
most_numeric_levels <- 20

# `labels` are the distinct values of `x`, a text or factor column.
is_numbers_as_text <- function(x, labels) {
  numeric <- looks_like_number(labels)
  marker <- is_missing_marker(labels)
  if (is.ordered(x) || !any(numeric) || mean(numeric[!marker]) < 0.5) {
    return(FALSE)
  }
  if (length(labels) > most_numeric_levels) {
    return(TRUE)
  }
  # Bands such as "<5", "5-10" and ">10" hold no bare number.
  bare <- !is.na(text_number(chartr(",", ".", trim_label(labels))))
  damaged <- marker | grepl("[,<>]", labels)
  (any(bare) || all(numeric | marker)) && (is.character(x) || (any(bare) && any(damaged)))
}

stop_numbers_as_text <- function(labels, name, ...) {
  unreadable <- sort(labels[is.na(text_number(labels))], method = "radix")
  unreadable <- unreadable[order(looks_like_number(unreadable))]
  stop_data(
    paste0(
      show_names(name), " holds numbers as text, such as ",
      show_values(if (length(unreadable) > 0) unreadable else labels), "."
    ),
    if (any(grepl("[0-9],[0-9]", unreadable))) {
      "If the commas are decimal marks, read the file with `dec = \",\"`; if they separate thousands, remove them."
    },
    if (length(unreadable) > 0) {
      "Correct such values, or set those that mean missing to NA (`na.strings`)."
    } else {
      "Text in a row that is not used, such as a line of units under the header, has this effect on a whole column."
    },
    "Convert the column with `as.numeric(as.character())`.",
    ...
  )
}

check_not_numbers_as_text <- function(x, labels, name) {
  as_categories <- paste0("If the values are categories, write ", show_call("factor", name), " in the formula.")
  if (is_numbers_as_text(x, labels)) {
    stop_numbers_as_text(labels, name, as_categories)
  }
  if (length(labels) > most_numeric_levels && mean(grepl("^[0-9]+[-/.]\\w+[-/.][0-9]+", labels)) > 0.5) {
    stop_data(
      paste0(show_names(name), " holds dates as text, such as ", show_values(labels[1:2]), "."),
      "Convert the column with `as.Date()`.", as_categories
    )
  }
}
