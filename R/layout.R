# Numbers, tables and paragraphs as the print methods lay them out.

# Rounds each value where its standard deviation has `digits` significant digits.
format_to_error <- function(value, error, digits) {
  decimals <- digits - 1 - floor(log10(error))
  decimals[!is.finite(decimals)] <- digits
  vapply(seq_along(value), function(i) format_decimals(value[[i]], decimals[[i]]), "")
}

format_decimals <- function(value, decimals) {
  if (is.finite(value) && value != 0 && (decimals > 8 || abs(value) >= 1e12)) {
    return(formatC(value, format = "e", digits = min(15, max(1, decimals + floor(log10(abs(value)))))))
  }
  formatC(value, format = "f", digits = min(8, max(0, decimals)))
}

# Columns of text for a table with tidy()'s columns. `alike` rounds all rows at the same place.
estimate_columns <- function(table, level, digits, alike = FALSE) {
  # A skewed posterior's sd can dwarf its lower limit, which must still show.
  error <- pmin(table$std.error, table$estimate - table$conf.low)
  error <- ifelse(error > 0, error, table$std.error)
  if (alike) {
    error[] <- min(error)
  }
  shown <- function(column) format_to_error(table[[column]], error, digits)
  columns <- list(shown("estimate"), shown("std.error"), paste(shown("conf.low"), "to", shown("conf.high")))
  stats::setNames(columns, c("Estimate", "SD", paste(level_label(level), "interval")))
}

format_probability <- function(p) {
  ifelse(is.na(p), "", formatC(p, format = "f", digits = 2))
}

show_p_value <- function(p) {
  if (p < 0.001) paste("p <", format(0.001)) else paste("p =", format(signif(p, 2)))
}

pad_text <- function(text, left) {
  width <- nchar(text, "width", allowNA = TRUE)
  width[is.na(width)] <- nchar(text[is.na(width)], "bytes")
  gap <- strrep(" ", max(width) - width)
  if (left) paste0(text, gap) else paste0(gap, text)
}

# Lines of a table from a named list of text columns; the first `left` are flush left.
table_lines <- function(columns, left = 1) {
  padded <- lapply(seq_along(columns), function(i) pad_text(c(names(columns)[[i]], columns[[i]]), i <= left))
  sub(" +$", "", paste0("  ", do.call(paste, c(padded, sep = "  "))))
}

# Wraps each text, with its `lead` before the first line and a hanging indent.
paragraph_lines <- function(text, lead = "") {
  wrap <- function(text, lead) {
    indent <- strrep(" ", nchar(lead))
    lines <- strwrap(strsplit(text, "\n", fixed = TRUE)[[1]], max(30, getOption("width") - nchar(lead)))
    paste0(c(lead, rep(indent, length(lines) - 1)), lines)
  }
  unlist(Map(wrap, text, lead), use.names = FALSE)
}

# Prints blocks of lines with a blank line between them, skipping empty ones.
print_blocks <- function(...) {
  blocks <- Filter(length, list(...))
  writeLines(utils::head(unlist(lapply(blocks, c, "")), -1))
}

check_digits <- function(digits) {
  check_count(digits, "digits", max = 15)
}

without_row_names <- function(table) {
  rownames(table) <- NULL
  table
}

estimate_lines <- function(heading, table, level, digits) {
  c(heading, table_lines(c(list(" " = table$term), estimate_columns(table, level, digits))))
}

# A matrix's columns, as a list.
columns_of <- function(values) {
  stats::setNames(lapply(seq_len(ncol(values)), function(column) unname(values[, column])), colnames(values))
}
