# Evaluating one variable of the formula, such as `age` or `log(income)`, on the
# rows in use.

# Gives the `value`, and what was `learned`. `timed(call)` gives the same for pre(), post() or change() inside a call.
evaluate_variable <- function(expr, index, scope, timed = NULL) {
  if (is.name(expr)) {
    value <- indexed_column(index, as.character(expr))
    note_codes_in_term(expr, stats::setNames(list(value), as.character(expr)), index)
    return(list(value = value))
  }
  label <- deparse1(expr)
  split <- split_lags(expr)
  expr <- split$expr
  lagged <- lapply(split$calls, lagged_values, index, scope, evaluate_variable)
  columns <- intersect(setdiff(free_names(expr), names(scope$constants)), column_names(index))
  values <- lapply(stats::setNames(nm = columns), function(name) blanks_as_missing(indexed_column(index, name)))
  check_no_series_lag(expr, values, scope, label)
  check_text_operands(expr, Filter(is_text, values))
  check_finite_operands(expr, values, index)
  note_codes_in_term(expr, values, index)
  values <- c(values, lapply(lagged, `[[`, "value"))
  labels <- labels_for_call(expr, columns, index, scope)
  labelled <- replace(values, names(labels), Map(with_value_labels, values[names(labels)], labels))
  result <- guard_evaluation(evaluate_call(expr, labelled, scope, timed), label, values)
  value <- plain_vector(result$value, label)
  if (NROW(value) != length(index$used)) {
    stop_data(
      paste0(
        show_names(label), " gives ", count_of(NROW(value), "value"), " for ", count_of(length(index$used), "row"), "."
      ),
      "A term must give one value for each row. Means by group are taken for you."
    )
  }
  reordered <- function(rows) evaluate_call(expr, lapply(labelled, take_rows, rows), scope, timed)$value
  check_row_order(expr, value, reordered, index, label)
  learned <- stats::setNames(labels, paste("labels", names(labels), recycle0 = TRUE))
  list(value = value, learned = c(result$learned, learned, learned_by(lagged)))
}

# The value labels that the call is to see, by column. New data have labels where the fit's had: their own, or else
# the fit's.
labels_for_call <- function(expr, columns, index, scope) {
  labels <- lapply(stats::setNames(nm = columns), function(name) {
    column <- indexed_raw_column(index, name)
    own <- labels_in(column)
    if (!scope$predicting) {
      return(own)
    }
    fitted <- scope$learned[[paste("labels", name)]]
    if (!is.null(fitted) && !is.null(own)) own else if (!is_text(column)) fitted
  })
  labels <- Filter(Negate(is.null), labels)
  for (name in names(labels)) {
    check_labels_not_compared(expr, name, labels[[name]])
  }
  if (length(labels) > 0 && reads_value_labels(expr, scope$env)) labels else list()
}

# poly() and its like refuse missing values, so they get the complete rows.
evaluate_call <- function(expr, values, scope, timed) {
  if (is.name(expr)) {
    return(list(value = values[[as.character(expr)]]))
  }
  if (!any(vapply(values, anyNA, TRUE)) || any(timing_names %in% called_names(expr))) {
    return(run_call(expr, values, scope, timed))
  }
  tryCatch(run_call(expr, values, scope, timed), error = function(error) {
    is_complete <- do.call(stats::complete.cases, unname(values))
    result <- run_call(expr, lapply(values, take_rows, which(is_complete)), scope, timed)
    list(value = take_rows(result$value, replace(cumsum(is_complete), !is_complete, NA)), learned = result$learned)
  })
}

run_call <- function(expr, values, scope, timed) {
  learned <- list()
  by_row <- function(...) {
    result <- timed(sys.call())
    learned <<- c(learned, result$learned)
    result$value
  }
  enclosure <- list2env(c(scope$constants, list(pre = by_row, post = by_row, change = by_row)), parent = scope$env)
  evaluate <- function(expr) eval(expr, values, enclosure)
  key <- paste("call", deparse1(expr))
  known <- scope$learned[[key]]
  call <- if (is.null(known)) freeze_arguments(expr, evaluate) else known
  value <- evaluate(call)
  if (is.null(known)) {
    learned[[key]] <- without_source(stats::makepredictcall(value, call))
  }
  list(value = value, learned = learned)
}

# Replaces mean(age) in `I(age - mean(age))` by its value, so that new data are
# transformed as these were.
freeze_arguments <- function(expr, evaluate) {
  if (is_call_to(expr, c("function", "::", ":::", timing_names))) {
    return(expr)
  }
  for (i in which(vapply(as.list(expr), is.call, TRUE))) {
    inner <- freeze_arguments(expr[[i]], evaluate)
    if (is_call_to(inner, c("mean", "median", "sd", "var", "min", "max", "range", "quantile", "IQR", "mad", "sum"))) {
      inner <- evaluate(inner)
    } else if (is_call_to(inner, c("scale", "poly", "ns", "bs"))) {
      inner <- stats::makepredictcall(evaluate(inner), inner)
    }
    expr[[i]] <- inner
  }
  expr
}

# R's own errors and warnings, in terms of the user's formula.
guard_evaluation <- function(code, label, values) {
  withCallingHandlers(
    tryCatch(code, error = function(error) {
      if (inherits(error, "hdid_error")) {
        stop(error)
      }
      check_text_columns(values)
      stop_data(
        paste0(show_names(label), " could not be computed: ", conditionMessage(error)),
        "Correct the term, or compute it as a column beforehand."
      )
    }),
    warning = function(warning) {
      add_note(
        "term_warning", "warning", 1,
        "Computing ", show_names(label), " gave the warning \"", conditionMessage(warning),
        "\". Values that could not be computed count as missing: check the term against the data."
      )
      invokeRestart("muffleWarning")
    }
  )
}

# What R does to text without complaint: "10" is less than "9", "Yes" is not
# "yes", and a factor's number is its position among the levels.
check_text_operands <- function(expr, values) {
  operands <- function(functions) values[intersect(names(values), operand_names(expr, functions))]
  check_text_columns(operands(c("<", ">", "<=", ">=")))
  compared <- operands(c("==", "!=", "%in%"))
  for (name in names(compared)) {
    check_label_variants(distinct_values(compared[[name]])$values, name, "a category")
  }
  converted <- Filter(is.factor, operands(c("as.numeric", "as.double", "as.integer")))
  check_text_columns(lapply(Filter(Negate(is.ordered), converted), as.character))
}

# scale() would turn one Inf into a column of NaN, and 1 / x would hide it. A
# term that tests for Inf is dealing with it.
check_finite_operands <- function(expr, values, index) {
  if (!any(c("is.finite", "is.infinite") %in% all.names(expr))) {
    for (name in names(Filter(function(x) is.double(x) && !is.matrix(x), values))) {
      check_finite(rows_by_cell(index, index$used[is.infinite(values[[name]])]) > 0, name, index)
    }
  }
}

check_text_columns <- function(values) {
  for (name in names(Filter(is_text, values))) {
    labels <- distinct_values(values[[name]])$values
    if (is_numbers_as_text(values[[name]], labels)) {
      stop_numbers_as_text(labels, name)
    }
  }
}
