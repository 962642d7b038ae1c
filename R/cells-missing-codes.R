# Looking for missing-value codes in a column that is used as numbers.

# `limits` are the least and greatest value in use. `values`, those of the rows in use, are not computed unless the
# column's labels, or its limits and a sample of its rows, give cause.
note_missing_codes <- function(name, index, limits, values = indexed_column(index, name),
                               if_real = as_is_advice(name)) {
  column <- indexed_raw_column(index, name)
  suspect <- may_hold_codes(limits, sample_of_column(index, name))
  if (suspect || length(labelled_missing_codes(column)) > 0) {
    note_codes(name, values, column, if (suspect) bare_missing_codes(separate_values(values, index)), if_real)
  }
}

as_is_advice <- function(name) {
  paste0(" If they are real, write ", show_call("I", name), " in the formula.")
}

# A column's values in some of the rows in use.
sample_of_column <- function(index, name) {
  some <- spaced_rows(length(index$used))
  if (is_joined(index, name)) {
    take_rows(read_column(index$joined$table, name), index$joined$row[index$used[some]])
  } else {
    take_rows(read_column(index$data, name), if (is.null(index$rows)) some else index$rows[some])
  }
}

# A group's value is one piece of evidence, however many rows repeat it.
separate_values <- function(values, index) {
  summary <- native_cell_summaries(as.double(values), index$used, cell_count(index))
  if (any(summary$max > summary$min, na.rm = TRUE)) {
    return(values)
  }
  by_group <- by_cell(index, summary$min)
  by_group[!duplicated(complex(real = row(by_group), imaginary = by_group))]
}

# The same for the `values` that a term is computed from, which are named by column.
note_codes_in_term <- function(expr, values, index) {
  for (name in names(values)) {
    x <- values[[name]]
    limits <- if (is_plain_number(x)) c(min(x, Inf, na.rm = TRUE), max(x, -Inf, na.rm = TRUE))
    if (!is.null(limits) && !deals_with_codes(expr, name, limits)) {
      note_missing_codes(name, index, limits, x, if (is.name(expr)) as_is_advice(name))
    }
  }
}

is_plain_number <- function(x) {
  is.numeric(x) && !is.object(x) && is.null(dim(x))
}

# A term that takes the column as it is, gives each value a category, or recodes what lies at the column's `limits`.
deals_with_codes <- function(expr, name, limits) {
  if (!is.call(expr)) {
    return(FALSE)
  }
  categorises <- any(all.names(expr[[1]]) %in% c("factor", "as.factor", "ordered", "as.character", label_readers))
  constants <- constants_in(expr)
  recodes <- anyNA(constants) || "na_if" %in% all.names(expr) || any(abs(limits[abs(limits) >= 7]) %in% constants)
  identical(expr, call("I", as.name(name))) || (categorises && is.name(expr[[2]])) || recodes
}

constants_in <- function(expr) {
  if (is.call(expr)) unlist(lapply(as.list(expr)[-1], constants_in)) else if (is.atomic(expr)) expr
}
