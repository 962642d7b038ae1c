# One column of numbers, summarised by cell.

# n, mean, min, max  Matrices of groups by periods, over the rows that have a value.
# error              From rounding_error().
new_summary <- function(index, n, mean, min, max) {
  check_fields("summary", all(lengths(list(n, mean, min, max)) == cell_count(index)))
  summary <- lapply(list(n = n, mean = mean, min = min, max = max), by_cell, index = index)
  c(summary, list(error = rounding_error(summary)))
}

# `values` are given for the rows in use.
summarise_cells <- function(index, values) {
  summary <- native_cell_summaries(values, index$used, cell_count(index))
  if (!is.null(index$weights)) {
    weights <- replace(take_rows(index$weights, index$rows), is.na(values), NA)
    mean_of <- function(x) native_cell_summaries(x, index$used, cell_count(index))$mean
    summary$mean <- summary$min + mean_of(weights * (values - summary$min[index$used])) / mean_of(weights)
  }
  new_summary(index, summary$n, summary$mean, summary$min, summary$max)
}

# The same for an ordinary column of one of `types`, read in place. NULL for any other.
summarise_in_place <- function(index, name, types = c("double", "integer")) {
  if (is_joined(index, name) || !is.null(index$weights)) {
    return(NULL)
  }
  x <- raw_column(index$data, name)
  if (typeof(x) %in% types && !is.object(x) && is.null(dim(x))) {
    summary <- native_cell_summaries(x, index$cell, cell_count(index))
    new_summary(index, summary$n, summary$mean, summary$min, summary$max)
  }
}

varies_in_cell <- function(summary) {
  summary$n > 0 & summary$max - summary$min > summary$error
}

varies_in_cells <- function(summaries) {
  any(unlist(lapply(summaries, varies_in_cell)))
}

limits_of <- function(summary) {
  c(min(summary$min, Inf, na.rm = TRUE), max(summary$max, -Inf, na.rm = TRUE))
}

# `infinite` has one value for each cell.
check_finite <- function(infinite, name, index) {
  if (any(infinite)) {
    stop_data(
      paste0(show_names(name), " is infinite (Inf or -Inf) in ", show_cells(index, infinite), "."),
      "The logarithm of zero and division by zero are common causes. Set a value to NA only if it is unknown.",
      "For a covariate that can be zero, use `log1p()` or `sqrt()` in place of `log()`.",
      paste("An outcome needs no logarithm.", family_remedies[["counts"]])
    )
  }
}

largest_usable <- 1e100

# Refuses infinite values, and those whose squares a double cannot hold.
check_magnitude <- function(summary, name, index) {
  size <- pmax.int(abs(summary$min), abs(summary$max))
  largest <- max(size, 0, na.rm = TRUE)
  check_finite(is.infinite(size), name, index)
  if (largest > largest_usable || (largest > 0 && largest < 1 / largest_usable)) {
    stop_data(
      paste0(show_names(name), " has values of size ", format(largest, digits = 3), ", too extreme to compute with."),
      "Check them, or change the column's units."
    )
  }
}

# Differences below this are rounding, which depends on the order of the rows.
# Scaled to unit variance, they would pass for information.
rounding_error <- function(summary) {
  if (!any(summary$n > 0)) {
    return(0)
  }
  limits <- limits_of(summary)
  64 * .Machine$double.eps * max(abs(limits)) + 1e-11 * (limits[[2]] - limits[[1]])
}

spread_of <- function(x) {
  if (all(is.na(x))) 0 else max(x, na.rm = TRUE) - min(x, na.rm = TRUE)
}

refuse_values <- function(x, bad, index, name, expected, remedy) {
  rows <- which(bad & !is.na(index$cell))
  if (length(rows) > 0) {
    stop_data(
      paste0(
        show_names(name), " must be ", expected, ", but it holds ", show_values(unique(x[rows])), " in ",
        show_cells(index, rows_by_cell(index, index$cell[rows]) > 0), "."
      ),
      remedy
    )
  }
}
