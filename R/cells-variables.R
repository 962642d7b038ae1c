# A variable as the columns that it gives a term.

# names    Those of its columns.
# column   A function that makes column j for the rows in use, so that no matrix of all rows by all columns is built.
# learned  As in new_scope().
# factor   For a factor, which can then be counted in one pass: each row's `code`, the number of `levels`, and which
#          of them are `coded` by a column. If it has been counted already, it has its `counts`, by cell and level,
#          in place of `code`, and `column` is not to be called.
new_coded <- function(names, column, learned = NULL, factor = NULL) {
  check_fields("variable", is.character(names), is.function(column))
  list(names = names, column = column, learned = learned, factor = factor)
}

# `evaluated` is from evaluate_variable().
code_values <- function(evaluated, expr, index, scope, every_level) {
  if (is_categorical(evaluated$value, variable_label(expr), scope)) {
    code_categories(evaluated, expr, scope, every_level)
  } else {
    code_numbers(evaluated, expr, index)
  }
}

is_categorical <- function(value, label, scope) {
  if (!scope$predicting) {
    return(is_text(value) || (is.logical(value) && !is.matrix(value)))
  }
  categorical <- !is.null(scope$learned[[paste("levels", label)]])
  if (!categorical && is_text(value)) {
    stop_data(
      paste0(show_names(label), " is text in the new data, but was numeric in the fit."), "Convert it to numbers."
    )
  }
  categorical
}

code_numbers <- function(evaluated, expr, index) {
  value <- evaluated$value
  label <- variable_label(expr)
  if (is.name(expr)) {
    note_labelled_codes(value, label, index)
  }
  suffix <- if (NCOL(value) == 1) "" else if (is.null(colnames(value))) seq_len(ncol(value)) else colnames(value)
  value <- unclass(value)
  column <- function(j) as.double(if (is.matrix(value)) value[, j] else value)
  new_coded(paste0(label, suffix), column, evaluated$learned)
}

note_labelled_codes <- function(value, name, index) {
  raw <- indexed_raw_column(index, name)
  codes <- if (inherits(raw, "haven_labelled")) distinct_values(value)$values
  if (length(codes) > 2 && !anyNA(value_labels(raw, codes))) {
    add_note(
      "labelled_codes", "warning", length(codes),
      "Every value of ", show_names(name), " has a label, but its codes were used as numbers. If they are categories, ",
      "write ", show_call("factor", name), " in the formula; if not, ", show_call("as.numeric", name), "."
    )
  }
}

# One indicator for each level but the first. With `counts`, from native_tally(), each value stands for its rows.
code_categories <- function(evaluated, expr, scope, every_level, counts = NULL) {
  value <- evaluated$value
  label <- variable_label(expr)
  distinct <- distinct_values(check_single_column(value, label))
  labels <- label_text(distinct$values)
  key <- paste("levels", label)
  levels <- scope$learned[[key]]
  if (is.null(levels)) {
    levels <- learn_levels(value, labels, label, is_column = is.name(expr))
    if (is.name(expr) && is_text(value)) {
      size <- length(labels)
      rows <- if (is.null(counts)) tabulate(distinct$code, size) else colSums(merge_counts(counts, distinct$code, size))
      note_lone_labels(labels, rows, label)
    }
  }
  check_known_levels(labels, levels, label)
  code <- match(labels, levels)[distinct$code]
  coded <- if (every_level) seq_along(levels) else seq_along(levels)[-1]
  new_coded(
    paste0(label, levels[coded], recycle0 = TRUE), function(j) code == coded[[j]],
    learned = c(evaluated$learned, stats::setNames(list(levels), key)),
    factor = c(
      if (is.null(counts)) list(code = code) else list(counts = merge_counts(counts, code, length(levels))),
      list(levels = length(levels), coded = coded)
    )
  )
}

# Adds up the columns that share a `code`, as one label in two encodings does, and drops those that have none.
merge_counts <- function(counts, code, levels) {
  merged <- matrix(0, nrow(counts), levels)
  for (column in which(!is.na(code))) {
    merged[, code[[column]]] <- merged[, code[[column]]] + counts[, column]
  }
  merged
}

# A call such as factor(x) says what the user wants; a bare column may be a misreading.
learn_levels <- function(value, labels, name, is_column) {
  if (length(labels) == 0) {
    stop_all_missing(name)
  }
  if (is_column && is_text(value)) {
    check_not_numbers_as_text(value, labels, name)
    check_label_variants(
      labels, name, "a level",
      paste0("If they do differ, write ", show_call("factor", name), " in the formula.")
    )
    note_missing_markers(labels, name)
  }
  if (is.factor(value)) labels else sort(labels)
}

# A slip of the keyboard makes a level of its own, and perhaps the reference level.
note_lone_labels <- function(labels, rows, name) {
  lone <- labels[rows == 1]
  if (length(lone) > 0 && max(rows) >= 10) {
    add_note(
      "lone_label", "warning", length(lone),
      show_names(name), " has ", count_of(length(lone), "level"), " with only one row: ", show_values(sort(lone)),
      ". Correct any that is mistyped, or write ", show_call("factor", name), " to keep them."
    )
  }
}
