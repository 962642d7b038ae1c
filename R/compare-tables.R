# Tables that set several methods' fits side by side. `fits` is named by method.

bind_methods <- function(tables) {
  method <- rep(names(tables), vapply(tables, nrow, 1L))
  without_row_names(cbind(method = method, do.call(rbind, unname(tables))))
}

inclusion_by_method <- function(fits) {
  list2DF(c(list(term = fits[[1]]$inclusion$term), lapply(fits, function(fit) fit$inclusion$change)))
}

intervals_by_method <- function(fits, level, digits) {
  table <- bind_methods(lapply(fits, function(fit) estimate_table(fit, slopes_of(fit), level)))
  # One number of decimals for each row, so that it can be read across.
  error <- stats::ave(table$std.error, match(table$term, table$term), FUN = stats::median)
  separator <- if (getOption("OutDec") == ",") "; " else ", "
  text <- paste0(
    "(", format_to_error(table$conf.low, error, digits), separator, format_to_error(table$conf.high, error, digits), ")"
  )
  terms <- intersect(c(fits[[1]]$data$roles$treatment, colnames(fits[[1]]$data$x)), table$term)
  columns <- lapply(stats::setNames(nm = names(fits)), function(method) {
    rows <- table$method == method
    replace(character(length(terms)), match(table$term[rows], terms), text[rows])
  })
  list2DF(c(list(term = terms), columns))
}
