# From a column's cells to one value for each group: as it is, before, after, or
# the change. Treatments and covariates follow the same rule.

# `summary` is from new_summary(), and `windows` as in new_scope().
value_by_group <- function(summary, entered, windows) {
  over <- function(periods) rowMeans(summary$mean[, periods, drop = FALSE], na.rm = TRUE)
  value <- switch(entered,
    "as is" = summary$mean[cbind(seq_len(nrow(summary$mean)), max.col(!is.na(summary$mean), "first"))],
    before = over(windows$pre),
    after = over(windows$post),
    change = over(windows$post) - over(windows$pre)
  )
  if (entered == "change") {
    value[which(abs(value) <= summary$error)] <- 0
  }
  replace(value, is.na(value), NA)
}

values_by_group <- function(summaries, entered, index, windows) {
  x <- vapply(summaries, value_by_group, numeric(length(index$groups)), entered, windows)
  matrix(x, length(index$groups), length(summaries), dimnames = list(NULL, names(summaries)))
}

# For each group, whether any column's mean differs between periods; NA where fewer than two have a value.
changes_by_group <- function(summaries) {
  Reduce(`|`, lapply(summaries, function(summary) range_by_group(summary$mean) > summary$error))
}

range_by_group <- function(means) {
  periods <- lapply(seq_len(ncol(means)), function(period) means[, period])
  range <- do.call(pmax.int, c(periods, na.rm = TRUE)) - do.call(pmin.int, c(periods, na.rm = TRUE))
  replace(range, rowSums(!is.na(means)) < 2, NA)
}

# How to write a term with `timing`, such as "pre".
timed_label <- function(timing, term) {
  paste(vapply(term$variables, function(variable) deparse1(call(timing, variable)), ""), collapse = ":")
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

# A quantity that changes in only a few groups is more often a fixed one with a
# slip in the data than one whose change was meant.
changes_in_few <- function(changes) {
  any(changes, na.rm = TRUE) && mean(changes, na.rm = TRUE) <= 0.25
}
