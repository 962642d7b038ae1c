# From two periods to one value for each group: as it is, before, after, or the
# change. Treatments and covariates follow the same rule.

timings <- c(pre = "before", post = "after", change = "change")
timing_names <- names(timings)

# `summary` is of one column, from summarise_term().
value_by_group <- function(summary, entered) {
  before <- before_of(summary$mean)
  after <- after_of(summary$mean)
  value <- switch(entered,
    "as is" = replace(before, is.na(before), after[is.na(before)]),
    before = before,
    after = after,
    change = replace(after - before, which(abs(after - before) <= summary$error), 0)
  )
  replace(value, is.na(value), NA)
}

values_by_group <- function(summaries, entered, frame) {
  x <- vapply(summaries, value_by_group, numeric(length(frame$groups)), entered)
  matrix(x, length(frame$groups), length(summaries), dimnames = list(NULL, names(summaries)))
}

# For each group, whether any column's mean changes; NA where a period has no value.
changes_by_group <- function(summaries) {
  changes <- function(summary) abs(after_of(summary$mean) - before_of(summary$mean)) > summary$error
  Reduce(`|`, lapply(summaries, changes))
}

varies_in_cell <- function(summary) {
  summary$n > 0 & summary$max - summary$min > summary$error
}

# pre(x), post(x) or change(x): its columns by group, and their cell summaries.
timed_values <- function(expr, frame, every_level = FALSE) {
  check_timing_call(expr)
  label <- deparse1(expr)
  entered <- timings[[as.character(expr[[1]])]]
  summaries <- summarise_term(list(expr[[2]]), every_level, label, frame)
  x <- values_by_group(summaries, entered, frame)
  colnames(x) <- paste0(label, substring(names(summaries), nchar(variable_label(expr[[2]])) + 1), recycle0 = TRUE)
  list(x = x, entered = entered, summaries = summaries)
}

check_timing_call <- function(expr) {
  if (length(expr) != 2 || length(all.vars(expr)) == 0 || joins_columns(expr[[2]])) {
    stop_formula(
      paste0(show_names(deparse1(expr)), " must hold one variable."),
      paste0("Write `", expr[[1]], "(a) + ", expr[[1]], "(b)` for two terms, or `", expr[[1]], "(I(a + b))` for a sum.")
    )
  }
}

# Whether a formula would read it as more than one variable.
joins_columns <- function(expr) {
  is_call_to(expr, c("+", "*", ":")) && length(expr) == 3 && all(lengths(lapply(expr[-1], all.vars)) > 0)
}

# For use inside another call, as in log(pre(x)): each row gets its group's value.
timing_functions <- function(frame) {
  by_row <- function(...) {
    x <- timed_values(sys.call(), frame)$x
    x[rep(seq_len(nrow(x)), 2)[frame$used], , drop = ncol(x) == 1]
  }
  list(pre = by_row, post = by_row, change = by_row)
}

# A quantity that changes in only a few groups is more often a fixed one with a
# slip in the data than one whose change was meant.
changes_in_few <- function(changes) {
  any(changes, na.rm = TRUE) && mean(changes, na.rm = TRUE) <= 0.25
}
