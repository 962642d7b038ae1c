# Tables that set several fits side by side. `fits` is named by case_labels().

# A row for each fit: its `method` and, where they are compared, its `assignment`.
compared_cases <- function(methods, assignments) {
  cases <- data.frame(method = rep(methods, each = max(length(assignments), 1)))
  if (!is.null(assignments)) cbind(cases, assignment = assignments) else cases
}

cases_of <- function(comparison) {
  unique(comparison$effects[intersect(c("method", "assignment"), names(comparison$effects))])
}

# For each row of a table that has those columns.
case_labels <- function(table) {
  if (is.null(table[["assignment"]])) {
    return(table$method)
  }
  if (length(unique(table$method)) == 1) table$assignment else paste0(table$method, ", ", table$assignment)
}

bind_cases <- function(tables, cases = data.frame(method = names(tables))) {
  rows <- rep(seq_along(tables), vapply(tables, nrow, 1L))
  without_row_names(cbind(cases[rows, , drop = FALSE], do.call(rbind, unname(tables))))
}

inclusion_by_method <- function(fits) {
  list2DF(c(list(term = fits[[1]]$inclusion$term), lapply(fits, function(fit) fit$inclusion$change)))
}

intervals_by_method <- function(fits, level, digits) {
  table <- bind_cases(lapply(fits, function(fit) estimate_table(fit, slopes_of(fit), level)))
  # One number of decimals for each row, so that it can be read across.
  error <- stats::ave(table$std.error, match(table$term, table$term), FUN = stats::median)
  separator <- if (getOption("OutDec") == ",") "; " else ", "
  text <- paste0(
    "(", format_to_error(table$conf.low, error, digits), separator, format_to_error(table$conf.high, error, digits), ")"
  )
  terms <- union(intersect(c(fits[[1]]$data$roles$treatment, colnames(fits[[1]]$data$x)), table$term), table$term)
  columns <- lapply(stats::setNames(nm = names(fits)), function(method) {
    rows <- table$method == method
    replace(character(length(terms)), match(table$term[rows], terms), text[rows])
  })
  list2DF(c(list(term = terms), columns))
}
