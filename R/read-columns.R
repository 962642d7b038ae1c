# One column of a user's table as an ordinary vector, whatever package made it.
# A column that is ordinary already is not copied.

raw_column <- function(table, name) {
  position <- which(names(table) == name)
  if (length(position) > 1) {
    stop_data(paste0(length(position), " columns are named ", show_names(name), "."), "Rename or remove all but one.")
  }
  .subset2(table, position)
}

read_column <- function(table, name) {
  plain_vector(raw_column(table, name), name)
}

# For the columns that say which group, period or individual a row belongs to.
read_key <- function(table, name) {
  x <- raw_column(table, name)
  check_single_column(if (inherits(x, "integer64")) integer64_keys(x, name) else plain_vector(x, name), name)
}

plain_vector <- function(x, name) {
  if (inherits(x, "POSIXlt")) {
    x <- as.POSIXct(x)
  }
  if (!typeof(x) %in% c("logical", "integer", "double", "character") || length(dim(x)) > 2) {
    stop_data(
      paste0(show_names(name), " is of type ", typeof(x), ", which cannot be used."),
      "Give one number, label, logical value or date for each row."
    )
  }
  if (inherits(x, "integer64")) {
    as.double(integer64_text(x, name))
  } else if (inherits(x, c("haven_labelled", "labelled")) && !is.factor(x)) {
    without_value_labels(x)
  } else if (inherits(x, "AsIs")) {
    structure(x, class = setdiff(oldClass(x), "AsIs"))
  } else {
    x
  }
}

check_single_column <- function(x, name) {
  if (NCOL(x) != 1) {
    stop_data(paste0(show_names(name), " holds ", NCOL(x), " columns, where one is needed."), "Choose one of them.")
  }
  if (!is.null(dim(x))) {
    dim(x) <- NULL
  }
  x
}

# SPSS files declare codes such as 99 to be missing, and haven keeps the codes.
without_value_labels <- function(x) {
  codes <- attr(x, "na_values", exact = TRUE)
  limits <- attr(x, "na_range", exact = TRUE)
  attributes(x) <- NULL
  if (length(codes) > 0) {
    x[x %in% codes] <- NA
  }
  if (length(limits) == 2) {
    x[which(x >= limits[[1]] & x <= limits[[2]])] <- NA
  }
  x
}

# The labels that a haven column gives to `values`; NA where it gives none.
value_labels <- function(column, values) {
  labels <- attr(column, "labels", exact = TRUE)
  if (is.null(names(labels))) {
    return(rep(NA_character_, length(values)))
  }
  valid_text(names(labels))[match(values, unclass(labels))]
}

# The labels in the column `x`, with spellings that differ by case or spaces merged. `raw` carries any value labels.
#   labels, keys  For each: as it is shown, which is the same for any order of the rows, and as it is matched.
#   values        For each: as the column holds it.
#   aliases       For each: its value label, or NA.
#   code          For each row, its label's position, or NA.
find_labels <- function(x, raw) {
  distinct <- distinct_values(x)
  text <- label_text(distinct$values)
  key <- as_word(text)
  keys <- unique(key)
  sorted <- order(text, method = "radix")
  values <- distinct$values[match(keys, key)]
  code <- if (anyDuplicated(key)) match(key, keys)[distinct$code] else distinct$code
  list(
    labels = trim_label(text[sorted][match(keys, key[sorted])]), keys = keys, values = values,
    aliases = value_labels(raw, values), code = code
  )
}

# The bits of an integer64 mean nothing as a double, so only bit64 can read it.
integer64_text <- function(x, name) {
  if (!requireNamespace("bit64", quietly = TRUE)) {
    stop_data(paste0(show_names(name), " holds 64-bit integers."), "Install the bit64 package to read them.")
  }
  as.character(x)
}

largest_exact_integer <- 2^53 - 1

integer64_keys <- function(x, name) {
  text <- integer64_text(x, name)
  numbers <- as.double(text)
  if (any(abs(numbers) > largest_exact_integer, na.rm = TRUE)) text else numbers
}

# `rows = NULL` stands for all of them.
take_rows <- function(x, rows) {
  if (is.null(rows)) x else if (is.matrix(x)) x[rows, , drop = FALSE] else x[rows]
}

# "`factor(age)`", for a remedy that can be pasted.
show_call <- function(fun, name) {
  show_names(deparse1(call(fun, as.name(valid_text(name)))))
}

stop_all_missing <- function(name) {
  stop_data(
    paste0(show_names(name), " is missing in every row that could be used."),
    "Check how the column was read or computed, or use another.",
    # What read.csv(), fread() and readr call a column that has no heading.
    if (grepl("^(X([.][0-9]+)?|V[0-9]+|[.]{3}[0-9]+)$", name)) {
      "A separator at the end of each line of a file makes such a column. If so, remove it."
    }
  )
}

check_table <- function(x, name) {
  if (!is.data.frame(x)) {
    stop_argument(name, "a data frame", x, conversion_advice(x))
  }
  if (nrow(x) == 0) {
    stop_data(paste0("`", name, "` has no rows."), "Check how it was read or filtered.")
  }
}

conversion_advice <- function(x) {
  if (inherits(x, "tbl_lazy")) {
    "Fetch it from the database with `dplyr::collect()`."
  } else if (is_survey_design(x)) {
    "`model.frame()` gives a design's rows."
  } else if (is.matrix(x) || is.list(x)) {
    "Convert it with `as.data.frame()`."
  }
}

# `needed` are the columns that a fit must read from either table.
check_new_columns <- function(needed, newdata, group_data = NULL) {
  for (name in setdiff(needed, c(names(newdata), names(group_data)))) {
    stop_absent_column(name, "The fit", newdata, group_data, "newdata")
  }
}

stop_absent_column <- function(column, wanted_by, data, group_data = NULL, table = "data", advice = NULL) {
  names <- c(names(data), names(group_data))
  available <- spell_invisible(valid_text(names))
  if (column %in% wide_columns(names(data), column)$stem) {
    advice <- reshape_advice(data, column)
  }
  stop_formula(
    paste0(
      wanted_by, " names ", show_names(spell_invisible(valid_text(column))), ", which is not a column of `", table, "`",
      if (!is.null(group_data)) " or `group_data`", "."
    ),
    if (length(data) == 1) {
      paste0(
        "`", table, "` has only one column, ", show_names(available[[1]]),
        ". If it came from a file, check the separator (`sep`), the encoding and any lines above the header."
      )
    } else {
      c(
        suggest_nearest(valid_text(column), available[!is.na(available)], listed = length(available) <= 12),
        paste0("The columns are ", show_names(available, 12), ".")
      )
    },
    header_advice(data, column), encoding_advice(names), advice
  )
}
