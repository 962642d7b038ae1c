# Evaluating one variable of the formula, such as `age` or `log(income)`, on the
# rows in use.

evaluate_variable <- function(expr, frame) {
  if (is.name(expr)) {
    return(frame_column(frame, as.character(expr)))
  }
  label <- deparse1(expr)
  columns <- setdiff(free_names(expr), names(frame$scope$constants))
  columns <- columns[columns %in% c(names(frame$data), frame$joined$columns)]
  values <- lapply(stats::setNames(nm = columns), function(name) blanks_as_missing(frame_column(frame, name)))
  check_text_operands(expr, Filter(is_text, values))
  check_finite_operands(expr, values, frame)
  value <- plain_vector(guard_evaluation(evaluate_call(expr, label, values, frame), label, values), label)
  if (NROW(value) != length(frame$used)) {
    stop_data(
      paste0(
        show_names(label), " gives ", count_of(NROW(value), "value"), " for ", count_of(length(frame$used), "row"), "."
      ),
      "A term must give one value for each row. Means by group are taken for you."
    )
  }
  value
}

# poly() and its like refuse missing values, so they get the complete rows.
evaluate_call <- function(expr, label, values, frame) {
  key <- paste("call", label)
  enclosure <- list2env(c(frame$scope$constants, timing_functions(frame)), parent = frame$scope$env)
  run <- function(values) {
    evaluate <- function(expr) eval(expr, values, enclosure)
    call <- if (is.null(frame$learned[[key]])) freeze_arguments(expr, evaluate) else frame$learned[[key]]
    value <- evaluate(call)
    if (is.null(frame$learned[[key]])) {
      frame$learned[[key]] <- without_source(stats::makepredictcall(value, call))
    }
    value
  }
  if (!any(vapply(values, anyNA, TRUE)) || any(timing_names %in% called_names(expr))) {
    return(run(values))
  }
  tryCatch(run(values), error = function(error) {
    complete <- which(do.call(stats::complete.cases, unname(values)))
    take_rows(run(lapply(values, take_rows, complete)), match(seq_along(frame$used), complete))
  })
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

blanks_as_missing <- function(x) {
  blank <- if (is_text(x)) which(is.na(distinct_values(x)$code) & !is.na(x))
  if (length(blank) > 0) replace(x, blank, NA) else x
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
check_finite_operands <- function(expr, values, frame) {
  if (!any(c("is.finite", "is.infinite") %in% all.names(expr))) {
    for (name in names(Filter(function(x) is.double(x) && !is.matrix(x), values))) {
      check_finite(tabulate(frame$used[is.infinite(values[[name]])], cell_count(frame)) > 0, name, frame)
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
