# A panel's terms. One that is fixed in each group has a value for each group, and any other one for each cell.

# What pre() and post() stand for: the periods before any group adopts or anticipates, and the rest. Groups that are
# treated from the start cannot count, and pre() has at least the first period.
panel_windows <- function(treatment, anticipation) {
  onset <- first_true(treatment != 0)
  first <- if (any(onset > 1, na.rm = TRUE)) min(onset[which(onset > 1)]) else 2
  list(pre = seq_len(max(first - 1 - anticipation, 1)), post = first:ncol(treatment))
}

# From new_covariate(). One that varies also has `cells`, a matrix of cells by its columns, and each group's
# `change`. Its `x` is what the groups and periods leave of `cells`, in those that have rows.
read_panel_covariate <- function(index, read, label) {
  # Only a term that the user did not time has a `level`.
  varying <- !is.null(read[["level"]])
  if (!varying && ncol(read$x) > 0 && all(is.na(read$x))) {
    stop_data(
      paste0(show_names(label), " is missing for every group in the periods that it needs."),
      "`pre()` needs values from before the first adoption, and `post()` from later periods."
    )
  }
  # Cells with no value at all are reported where they are dropped, or are not needed.
  present <- rows_with_value(index, read)
  note_missing_covariate(sum((rows_by_cell(index) - present)[present > 0]), label, if (varying) "cell" else "group")
  if (varying) varying_covariate(index, read, label) else covariate_by_group(read, label)
}

varying_covariate <- function(index, read, label) {
  cells <- vapply(read$summaries, function(summary) c(summary$mean), numeric(cell_count(index)))
  x <- beyond_groups_and_periods(cells, by_cell(index, !is.na(rowSums(cells))))
  errors <- vapply(read$summaries, `[[`, 0, "error")
  # Least squares leaves more rounding than a mean does.
  varies <- apply(x, 2, spread_of) > 100 * errors
  covariate <- new_covariate(label, x, unname(varies), "change", "change", read$learned, read$level)
  c(covariate, list(cells = cells, change = read$x))
}

# `values` is a matrix of cells by columns. Gives the rows of the cells `among`, less the groups' and periods' effects.
beyond_groups_and_periods <- function(values, among) {
  residuals <- two_way_residuals(among)
  left <- apply(values, 2, function(column) residuals(matrix(column, nrow(among)))[among])
  matrix(left, sum(among), dimnames = list(NULL, colnames(values)))
}

is_varying <- function(covariate) {
  !is.null(covariate$cells)
}

# The cells that have rows, but lack a value that the model needs. A group that lacks a fixed one loses all its cells.
cells_lacking_values <- function(index, covariates) {
  observed <- rows_by_cell(index) > 0
  lacking <- observed & FALSE
  for (term in Filter(function(term) any(term$varies), covariates)) {
    gaps <- observed & is.na(rowSums(if (is_varying(term)) term$cells else term$x))
    note_if_any(
      if (is_varying(term)) "cell_without_value" else "group_without_value", "warning",
      if (is_varying(term)) sum(gaps) else sum(rowSums(gaps) > 0),
      "Dropped ", if (is_varying(term)) paste(count_of(sum(gaps), "cell"), "of "), show_cells(index, gaps),
      " with no value of ", show_names(term$label), ". Supply the values to keep them, or leave the term out."
    )
    lacking <- lacking | gaps
  }
  lacking
}

# The terms that stay, with the `x`, `varying`, `column_term`, `terms` and `dropped` of new_panel_problem(). `kept`
# says which terms of the formula they are, and `fixed` and `changing` are the two kinds, from new_covariate_set().
gather_panel_covariates <- function(covariates, terms, observed, treatment_name) {
  varying <- vapply(covariates, is_varying, TRUE)
  fixed <- drop_redundant(covariates[!varying], terms[!varying])
  changing <- drop_redundant(covariates[varying], terms[varying])
  source <- c(which(!varying)[fixed$kept], which(varying)[changing$kept])
  cells <- lapply(covariates[varying][changing$kept], function(term) term$cells[, term$varies, drop = FALSE])
  cells <- do.call(cbind, c(list(matrix(0, length(observed), 0)), cells))
  cells[!observed, ] <- NA
  means <- if (ncol(cells) > 0) without_row_names(rowsum(cells, c(row(observed)), na.rm = TRUE)) / rowSums(observed)
  x <- name_columns(cbind(fixed$x, means), matrix(0, nrow(observed), 1, FALSE, list(NULL, treatment_name)))
  table <- rbind(fixed$terms, changing$terms)
  table$varies <- source %in% which(varying)
  list(
    x = x,
    varying = array(cells, c(dim(observed), ncol(cells)), list(NULL, NULL, utils::tail(colnames(x), ncol(cells)))),
    column_term = as.integer(rank(source))[c(fixed$column_term, nrow(fixed$terms) + changing$column_term)],
    terms = without_row_names(table[order(source), ]), dropped = c(fixed$dropped, changing$dropped),
    kept = seq_along(terms) %in% source, fixed = fixed, changing = changing
  )
}
