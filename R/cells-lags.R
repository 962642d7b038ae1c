# lag(), lead() and diff() in a formula. R's own versions know nothing of groups and periods, so they are never called.

# `expr` with a name in place of each such call, and those `calls`, by name.
split_lags <- function(expr) {
  calls <- list()
  strip <- function(expr) {
    if (is_padded_diff(expr)) {
      expr <- if (identical(expr[[2]], NA)) expr[[3]] else stop_row_order(deparse1(expr))
    }
    if (is_lag(expr)) {
      calls[[deparse1(expr)]] <<- expr
      return(as.name(deparse1(expr)))
    }
    inner <- if (!is_call_to(expr, c("function", timing_names))) which(vapply(as.list(expr), is.call, NA))
    replace(expr, inner, lapply(as.list(expr)[inner], strip))
  }
  list(expr = if (any(lag_names %in% all.names(expr))) strip(expr) else expr, calls = calls)
}

# Not diff(range(x)), whose argument has no rows.
is_lag <- function(expr) {
  function_name(expr) %in% lag_names && length(expr) > 1 &&
    !function_name(expr[[2]]) %in% c("range", "quantile", "fivenum", "c", "sort", "unique", "tapply")
}

# As in c(NA, diff(x)).
is_padded_diff <- function(expr) {
  is_call_to(expr, "c") && length(expr) == 3 && function_name(expr[[3]]) == "diff" && is_lag(expr[[3]])
}

# As in ave(x, clinic, FUN = lag). R's own lag() is for time series, and leaves the values where they are.
check_no_series_lag <- function(expr, values, scope, label) {
  names <- setdiff(all.names(expr), c(names(values), names(scope$constants)))
  is_plain <- "lag" %in% names && !any(c("dplyr", timing_names) %in% names)
  if (is_plain && ("stats" %in% names || identical(get0("lag", scope$env, mode = "function"), stats::lag))) {
    stop_formula(
      paste0("In ", show_names(label), ", `lag` is R's function for time series, which would change nothing."),
      "Write `lag(x)` itself, which follows each group from period to period."
    )
  }
}

# As evaluate_variable(), which is given as `evaluate`. It reads rows that the fit leaves out, too.
lagged_values <- function(call, index, scope, evaluate) {
  asked <- read_lag(call, index$roles, scope)
  source <- lag_source(asked, index)
  found <- evaluate(asked$x, source$index, scope)
  x <- check_single_column(found$value, asked$label)
  period <- source$position[(index$used - 1L) %/% length(index$groups) + 1L]
  value_at <- lag_reader(x, source, index, asked)
  value <- value_at(period + asked$step)
  if (asked$name == "diff") {
    if (is_text(x)) {
      stop_data(paste0(show_names(asked$label), " needs numbers."), "For a change of category, use `I(x != lag(x))`.")
    }
    value <- as.double(value_at(period)) - as.double(value)
  } else if (!is.null(asked$default)) {
    value <- if (is.factor(value)) as.character(value) else value
    value[!(period + asked$step) %in% seq_along(source$index$periods$labels)] <- asked$default
  }
  list(value = value, learned = found$learned)
}

# What is shifted (`x`), by how many periods (`step`), and the `default` for periods beyond the data. The arguments have
# the names that dplyr, plm and R give them.
read_lag <- function(call, roles, scope) {
  name <- function_name(call)
  label <- deparse1(call)
  refuse <- function(...) {
    stop_formula(
      paste0(show_names(label), " must have one variable, and may have one number of periods, zero or more."),
      "Write `lag(x) + lag(x, 2)` for two earlier periods, `lead(x)` for a later one, and `diff(x)` for a change.",
      "They follow `group` and `period` without being told, and cannot hold `pre()`, `post()` or `change()`."
    )
  }
  given <- tryCatch(as.list(match.call(function(x, n, default, order_by, k, lag) NULL, call))[-1], error = refuse)
  setting <- function(expr) tryCatch(eval(expr, scope$constants, scope$env), error = refuse)
  count <- unlist(lapply(given[intersect(names(given), c("n", "k", "lag"))], setting))
  count <- if (is.null(count)) 1 else count
  default <- setting(given[["default"]])
  is_plain <- c(
    rlang::is_scalar_integerish(count, finite = TRUE) && count >= 0, length(default) <= (name != "diff"),
    length(free_names(given[["x"]])) > 0, !timing_names %in% called_names(call),
    is.null(given[["order_by"]]) || identical(given[["order_by"]], as.name(roles$period))
  )
  if (!all(is_plain)) {
    refuse()
  }
  list(name = name, label = label, x = given[["x"]], step = if (name == "lead") count else -count, default = default)
}

# An `index` of all the periods of the table that holds the variable, and the `position` there of each period in use.
lag_source <- function(asked, index) {
  roles <- index$roles
  columns <- intersect(free_names(asked$x), column_names(index))
  table <- if (all(columns %in% names(index$data))) index$data else index$joined$table
  if (!all(c(columns, roles$period) %in% names(table))) {
    stop_data(
      paste0(show_names(asked$label), " needs its columns in one table, with ", show_names(roles$period), "."),
      "Give that table rows for each period, or leave the term out."
    )
  }
  found <- find_periods(table, roles$period)
  chosen <- match_periods(index$periods$keys, found)
  order <- evident_order(found, seq_along(found$labels))
  if (is.null(order) || is.unsorted(match(chosen, order), na.rm = TRUE)) {
    order <- chosen[!is.na(chosen)]
  }
  group <- match(group_data_key(table, roles$group), label_text(index$groups))
  cell <- group + length(index$groups) * (period_codes(found, order) - 1L)
  periods <- list(labels = found$labels[order], keys = found$keys[order])
  list(index = new_index(table, roles, index$groups, periods, cell), position = match(chosen, order))
}

# Makes a function that gives each row of `index` the `x` of its group, or of its individual, in a `period` of `source`.
lag_reader <- function(x, source, index, asked) {
  known <- which(!is.na(blanks_as_missing(x)))
  key <- source$index$used[known]
  differs <- function(key) any(x[known] != x[known][match(key, key)])
  individual <- 0
  if (differs(key) && !is.null(index$roles$id)) {
    individual <- cell_count(source$index) * as.double(distinct_values(read_key(index$data, index$roles$id))$code)
    key <- key + take_rows(individual, source$index$rows)[known]
    known <- known[!is.na(key)]
    key <- key[!is.na(key)]
    individual <- take_rows(individual, index$rows)
  }
  if (differs(key)) {
    stop_unfollowed(asked, index$roles)
  }
  function(period) {
    period[!period %in% seq_along(source$index$periods$labels)] <- NA
    x[known][match(row_groups(index) + length(index$groups) * (period - 1) + individual, key)]
  }
}

stop_unfollowed <- function(asked, roles) {
  means <- bquote(ave(.(asked$x), .(as.name(roles$group)), .(as.name(roles$period))))
  stop_data(
    paste0(
      show_names(asked$label), " is unclear, because ", show_names(deparse1(asked$x)),
      " differs between the rows of a group in a period."
    ),
    "To follow individuals, name their column in `id`, with one row for each in a period.",
    paste0("For the group's mean, write ", show_names(deparse1(call(asked$name, means))), ".")
  )
}
