# The case mix as columns of numbers, without a matrix of all rows by all columns.

most_casemix_columns <- 200

# values, levels  For each column, a vector for every row of the data, and the code in it that the column indicates,
#                 or zero where it holds the numbers themselves.
# centres         A matrix of cells by columns: their means, which are zero in a missing cell.
# names, term     Each column's name, and its term's label.
# range           The distance between its least and greatest values.
# cell            As in new_index().
casemix_columns <- function(index, terms, scope) {
  index <- reindex(index, weights = NULL)
  parts <- vector("list", length(terms))
  widths <- stats::setNames(numeric(length(terms)), labels_of(terms))
  for (k in seq_along(terms)) {
    parts[[k]] <- casemix_term(terms[[k]], index, scope)
    widths[[k]] <- length(parts[[k]]$levels)
    check_casemix_width(widths, index)
  }
  gather <- function(field) do.call(c, lapply(parts, `[[`, field))
  summaries <- gather("summaries")
  centres <- vapply(summaries, function(summary) c(summary$mean), numeric(cell_count(index)))
  list(
    values = unname(gather("values")), levels = gather("levels"), centres = replace(centres, is.na(centres), 0),
    names = make.unique(names(summaries)), term = rep(labels_of(terms), widths),
    range = vapply(summaries, function(summary) diff(limits_of(summary)), 0), cell = index$cell
  )
}

casemix_term <- function(term, index, scope) {
  check_same_over_time(term, index)
  first <- term$variables[[1]]
  alone <- length(term$variables) == 1
  summaries <- if (alone && is.name(first)) summarise_plain(as.character(first), index)
  if (!is.null(summaries)) {
    columns <- list(values = list(raw_column(index$data, as.character(first))), levels = 0)
  } else {
    coded <- Map(code_variable, term$variables, list(index), list(scope), term$every_level)
    check_casemix_width(stats::setNames(prod(coded_widths(coded)), term$label), index)
    summaries <- summarise_coded(coded, term$label, index)
    factor <- if (alone) coded[[1]]$factor
    columns <- if (is.null(factor)) {
      made <- lapply(seq_along(summaries), function(j) for_every_row(index, as.double(coded_column(coded, j))))
      list(values = made, levels = numeric(length(made)))
    } else {
      list(values = rep(list(for_every_row(index, factor$code)), length(summaries)), levels = factor$coded)
    }
  }
  lapply(summaries, check_magnitude, term$label, index)
  if (!varies_in_cells(summaries)) {
    stop_formula(
      paste0("`casemix` has ", show_names(term$label), ", which does not vary within any group and period."),
      "`casemix` is for covariates that differ between a group's individuals. Put anything else in the formula."
    )
  }
  c(columns, list(summaries = summaries))
}

# A product with something like the period, or being treated, would move whole cells by an amount that depends on where
# the other column's zero is, and so would move the effect.
check_same_over_time <- function(term, index) {
  names <- intersect(all.vars(term_call(term)), names(index$data))
  for (name in if (length(names) > 1) names) {
    x <- indexed_column(index, name)
    summary <- if (is.null(dim(x))) summarise_cells(index, as.double(if (is_text(x)) distinct_values(x)$code else x))
    changes <- !is.null(summary) && !any(varies_in_cell(summary)) && any(changes_by_group(list(summary)), na.rm = TRUE)
    if (changes && !is_difference_of(term, name)) {
      stop_formula(
        paste0(
          "`casemix` has ", show_names(term$label), ", but ", show_names(name), " is the same within a group and ",
          "period, and changes between periods. Such a term would absorb part of the effect."
        ),
        "Leave it out. To estimate the effect on one kind of individual, fit only those individuals' rows."
      )
    }
  }
}

# Such as I(year - born), which is an age.
is_difference_of <- function(term, name) {
  inner <- term_call(term)
  sum(all.names(inner) == name) == 1 && name %in% operand_names(inner, "-") &&
    !any(c(":", "*", "ifelse") %in% all.names(inner))
}

# `widths` are as in check_column_count().
check_casemix_width <- function(widths, index) {
  limit <- min(most_casemix_columns, most_covariate_values %/% cell_count(index))
  if (sum(widths) > limit) {
    stop_limit(
      paste0("`casemix` needs at least ", count_of(sum(widths), "column"), ", and the limit is ", limit, "."),
      paste0("The widest term is ", show_names(names(which.max(widths))), ", with ", show_count(max(widths)), "."),
      "Merge a factor's levels, or put many conditions into one risk score."
    )
  }
}

take_casemix_columns <- function(columns, kept) {
  by_column <- c("values", "levels", "names", "term", "range")
  columns[by_column] <- lapply(columns[by_column], `[`, kept)
  columns$centres <- columns$centres[, kept, drop = FALSE]
  columns
}
