# The columns of one term, summarised by cell one column at a time.

most_columns <- 2000

# The table of groups by columns: 400 MB of doubles. A term is read by cell, so more than two periods lower it.
most_covariate_values <- 5e7

# The `summaries` of the term's columns, by name and from new_summary(), and what was `learned`.
summarise_term <- function(variables, every_level, label, index, scope) {
  plain <- length(variables) == 1 && is.name(variables[[1]]) && !every_level && !scope$predicting
  summaries <- if (plain) summarise_plain(as.character(variables[[1]]), index)
  coded <- NULL
  if (is.null(summaries)) {
    coded <- if (plain) code_tallied(variables[[1]], index, scope)
    if (is.null(coded)) {
      coded <- Map(code_variable, variables, list(index), list(scope), every_level)
    }
    summaries <- summarise_coded(coded, label, index)
  }
  lapply(summaries, check_magnitude, label, index)
  list(summaries = summaries, learned = learned_by(coded))
}

code_variable <- function(expr, index, scope, every_level) {
  if (is_call_to(expr, timing_names)) {
    timed <- timed_values(expr, index, scope, every_level)
    return(new_coded(colnames(timed$x), function(j) timed$x[row_groups(index), j], timed$learned))
  }
  # Inside another call, as in log(pre(x)), each row gets its group's value.
  by_row <- function(call) {
    timed <- timed_values(call, index, scope)
    list(value = timed$x[row_groups(index), , drop = ncol(timed$x) == 1], learned = timed$learned)
  }
  code_values(evaluate_variable(expr, index, scope, by_row), expr, index, scope, every_level)
}

# pre(x), post(x) or change(x): as summarise_term(), with its columns by group in `x`, and how it `entered`.
timed_values <- function(expr, index, scope, every_level = FALSE) {
  check_timing_call(expr)
  label <- deparse1(expr)
  entered <- timings[[as.character(expr[[1]])]]
  term <- summarise_term(list(expr[[2]]), every_level, label, index, scope)
  x <- values_by_group(term$summaries, entered, index, scope$windows)
  suffixes <- substring(names(term$summaries), nchar(variable_label(expr[[2]])) + 1)
  colnames(x) <- paste0(label, suffixes, recycle0 = TRUE)
  c(term, list(x = x, entered = entered))
}

# The usual term, a column of numbers or logicals, costs one pass and no copy.
summarise_plain <- function(name, index) {
  summary <- summarise_in_place(index, name, c("double", "integer", "logical"))
  if (!is.null(summary)) {
    note_missing_codes(name, index, limits_of(summary))
    stats::setNames(list(summary), paste0(name, if (is.logical(raw_column(index$data, name))) "TRUE"))
  }
}

# A column of text or a factor also costs one pass and no copy: its few values are coded in place of its rows.
# NULL for any other, and for one with too many values to be a term.
code_tallied <- function(expr, index, scope) {
  name <- as.character(expr)
  x <- if (!is_joined(index, name) && is.null(index$weights)) raw_column(index$data, name)
  if (!is_text(x) || !all(class(x) %in% c("character", "factor", "ordered"))) {
    return(NULL)
  }
  most <- min(most_columns, most_covariate_values %/% cell_count(index))
  tally <- native_tally(x, index$cell, cell_count(index), most)
  if (!is.null(tally)) list(code_categories(list(value = x[tally$first_rows]), expr, scope, FALSE, tally$counts))
}

summarise_coded <- function(coded, label, index) {
  widths <- coded_widths(coded)
  check_column_count(stats::setNames(prod(widths), label), index)
  if (length(coded) == 1 && !is.null(coded[[1]]$factor) && is.null(index$weights)) {
    return(stats::setNames(summarise_shares(coded[[1]]$factor, index), coded[[1]]$names))
  }
  columns <- seq_len(prod(widths))
  name <- function(column) {
    paste(unlist(Map(function(variable, j) variable$names[[j]], coded, arrayInd(column, widths))), collapse = ":")
  }
  summaries <- lapply(columns, function(column) summarise_cells(index, coded_column(coded, column)))
  stats::setNames(summaries, vapply(columns, name, ""))
}

coded_widths <- function(coded) {
  vapply(coded, function(variable) length(variable$names), 1L)
}

# As in lm(), the first variable of an interaction varies fastest.
coded_column <- function(coded, column) {
  multiply_columns(Map(function(variable, j) variable$column(j), coded, arrayInd(column, coded_widths(coded))))
}

# Zero times Inf would pass for a missing value, so it stays Inf, to be refused.
multiply_columns <- function(columns) {
  Reduce(x = columns, function(left, right) {
    product <- left * right
    if (anyNA(product)) replace(product, is.infinite(left) | is.infinite(right), Inf) else product
  })
}

summarise_shares <- function(variable, index) {
  cells <- cell_count(index)
  counts <- variable$counts
  if (is.null(counts)) {
    counts <- matrix(tabulate(index$used + cells * (variable$code - 1L), cells * variable$levels), cells)
  }
  n <- rowSums(counts)
  lapply(variable$coded, function(level) {
    share <- counts[, level] / n
    new_summary(index, n, share, floor(share), ceiling(share))
  })
}

# `widths` are the numbers of columns, named by term.
check_column_count <- function(widths, index, most = Inf) {
  most <- min(most, most_columns)
  limit <- min(most, (2 * most_covariate_values) %/% cell_count(index))
  if (sum(widths) > limit) {
    stop_limit(
      paste0(
        "The covariates need at least ", count_of(sum(widths), "column"), ", and the limit",
        if (limit < most) paste(" for", count_of(length(index$groups), "group")), " is ", show_count(limit), "."
      ),
      paste0("The widest term is ", show_names(names(which.max(widths))), ", with ", show_count(max(widths)), "."),
      "Leave out columns of names or ids, merge a factor's levels, or use fewer terms."
    )
  }
}
