# A variable as the columns that it gives a term. A coded variable has the
# `names` of its columns and a function `column(j)` that makes one of them for
# the rows in use, so that no matrix of all rows by all columns is ever built.

code_variable <- function(expr, frame, every_level = FALSE) {
  if (is_call_to(expr, timing_names)) {
    timed <- timed_values(expr, frame, every_level)
    return(list(names = colnames(timed$x), column = function(j) rep(timed$x[, j], 2)[frame$used]))
  }
  value <- evaluate_variable(expr, frame)
  label <- variable_label(expr)
  if (is_categorical(value, label, frame)) {
    code_categories(value, expr, frame, every_level)
  } else {
    code_numbers(value, expr, frame)
  }
}

is_categorical <- function(value, label, frame) {
  if (!isTRUE(frame$predicting)) {
    return(is_text(value) || (is.logical(value) && !is.matrix(value)))
  }
  categorical <- !is.null(frame$learned[[paste("levels", label)]])
  if (!categorical && is_text(value)) {
    stop_data(
      paste0(show_names(label), " is text in the new data, but was numeric in the fit."), "Convert it to numbers."
    )
  }
  categorical
}

code_numbers <- function(value, expr, frame) {
  label <- variable_label(expr)
  if (is.name(expr)) {
    note_labelled_codes(value, label, frame)
  }
  suffix <- if (NCOL(value) == 1) "" else if (is.null(colnames(value))) seq_len(ncol(value)) else colnames(value)
  value <- unclass(value)
  list(names = paste0(label, suffix), column = function(j) as.double(if (is.matrix(value)) value[, j] else value))
}

note_labelled_codes <- function(value, name, frame) {
  raw <- frame_raw_column(frame, name)
  codes <- if (inherits(raw, "haven_labelled")) distinct_values(value)$values
  if (length(codes) > 2 && !anyNA(value_labels(raw, codes))) {
    add_note(
      "labelled_codes", "warning", length(codes),
      "Every value of ", show_names(name), " has a label, but its codes were used as numbers. If they are categories, ",
      "write ", show_call("factor", name), " in the formula; if not, ", show_call("as.numeric", name), "."
    )
  }
}

# One indicator for each level but the first. `code` and `levels` let a factor
# on its own be counted in one pass.
code_categories <- function(value, expr, frame, every_level) {
  label <- variable_label(expr)
  distinct <- distinct_values(check_single_column(value, label))
  labels <- label_text(distinct$values)
  key <- paste("levels", label)
  if (is.null(frame$learned[[key]])) {
    frame$learned[[key]] <- learn_levels(value, labels, label, is_column = is.name(expr))
    if (is.name(expr) && is_text(value)) {
      note_lone_labels(labels, tabulate(distinct$code, length(labels)), label)
    }
  }
  levels <- frame$learned[[key]]
  check_known_levels(labels, levels, label)
  code <- match(labels, levels)[distinct$code]
  coded <- if (every_level) seq_along(levels) else seq_along(levels)[-1]
  list(
    names = paste0(label, levels[coded], recycle0 = TRUE), column = function(j) code == coded[[j]],
    code = code, levels = length(levels), coded = coded
  )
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

check_known_levels <- function(labels, levels, name) {
  unknown <- labels[!labels %in% levels]
  if (length(unknown) > 0) {
    stop_data(
      paste0(show_names(name), " holds ", show_values(unknown), ", which the fit has not seen."),
      paste0("Use its levels: ", show_values(levels, 12), ".")
    )
  }
}
