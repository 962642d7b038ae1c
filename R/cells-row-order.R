# Terms such as cumsum(x) or data.table::shift(x), which read the rows in the order in which they happen to lie.

# Terms that call only these need no trial. Ranks may break ties by order, which does no harm.
orderless_names <- c(
  "(", "I", "+", "-", "*", "/", "^", "<", ">", "<=", ">=", "==", "!=", "&", "|", "!", "%in%", "ifelse", "pmin", "pmax",
  "log", "log1p", "log2", "log10", "exp", "sqrt", "abs", "round", "qlogis", "cbind", "is.na", "as.numeric",
  "as.integer", "factor", "as.factor", "as_factor", "relevel", "cut", "scale", "poly", "ns", "bs", "mean", "median",
  "sd", "rank", "ntile"
)

# `value` is what `expr` gave for the rows in use, and `evaluate(rows)` what it gives for them in another order.
check_row_order <- function(expr, value, evaluate, index, label) {
  called <- function_names(expr)
  if (all(called %in% orderless_names) || any(called %in% timing_names)) {
    return(invisible())
  }
  is_same <- function(rows) {
    again <- tryCatch(suppressWarnings(evaluate(rows)), error = function(error) NULL)
    comparable <- function(x) if (is_text(x)) as.character(x) else as.double(unclass(x))
    is.null(again) || isTRUE(all.equal(comparable(again), comparable(take_rows(value, rows)), tolerance = 1e-6))
  }
  if (is_same(order((seq_along(index$used) * (sqrt(5) - 1) / 2) %% 1))) {
    return(invisible())
  }
  # A running total that keeps to its group is right if its rows are in order of time, and none was left out.
  group <- row_groups(index)
  if (!is.null(index$rows) || !is_same(order(group, index$used)) || !is_same(order(-group, index$used))) {
    stop_row_order(label)
  }
}

stop_row_order <- function(label) {
  stop_data(
    paste0(show_names(label), " depends on the order of the rows, so it may mix up groups or periods."),
    "Use `lag(x)`, `lead(x)` or `diff(x)`, which follow each group from period to period.",
    "Compute anything else, such as a running total, as a column beforehand: within groups, in order of time."
  )
}
