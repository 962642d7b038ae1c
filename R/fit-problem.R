# The problem: all that a fit of two periods needs of the data. It is stored as
# `fit$data`, and holds no individual's row, function or environment.

# outcome           The outcome's label.
# family            The name of its family.
# roles             From new_roles().
# cells             From new_cells(), with two periods and no missing cell.
# matched           From new_matched(), or NULL where nobody is seen twice.
# treatment         A matrix of groups by treatments, as they enter the model.
# treatment_coding  A data frame with a row for each treatment: its `name`, how it `entered` ("as is" or "change"),
#                   and its `treated` and `control` labels, which are NA for an amount.
# x                 A matrix of groups by the covariates' columns.
# column_term       For each column of `x`, its row of `terms`.
# terms             A data frame with a row for each `term`: how it `entered`, and whether to `keep` it in every model.
# dropped           Named by the terms that were dropped: the term that each duplicates, or NA for a constant.
# recipe            From new_recipe().
# notes             From new_notes(): what was dropped or assumed in reading the data.
# offset            NULL, or a known part of each group's change, on the scale of the link.
# modifiers         From new_modifiers(), or NULL. Their products with the treatment are the last of `x` and `terms`.
# assignment        "traits" or "outcomes".
# baseline          Under "outcomes", a matrix of groups by the two columns that the change model gains. Otherwise NULL.
# balance           NULL, or a matrix of groups by one column: the controls' weights, as the change model has them.
# imputations       NULL, or the problem of each completed data set, of which this one is then the average.
new_problem <- function(outcome, family, roles, cells, matched, treatment, treatment_coding, x, column_term, terms,
                        dropped, recipe, notes = new_notes(), offset = NULL, modifiers = NULL,
                        assignment = "traits", baseline = NULL, imputations = NULL, balance = NULL) {
  groups <- length(cells$groups)
  check_fields(
    "problem", is_string(outcome), is_string(family), length(cells$periods) == 2, all(cells$n > 0),
    is.null(matched) || nrow(matched$pairs) == groups, nrow(treatment) == groups,
    identical(colnames(treatment), treatment_coding$name), nrow(x) == groups, length(column_term) == ncol(x),
    setequal(column_term, seq_len(nrow(terms))), length(recipe$terms) == sum(!is_modifier(terms)),
    is.character(dropped), is.data.frame(notes), length(offset) %in% c(0, groups),
    is.null(baseline) == (assignment == "traits")
  )
  own_fields()
}

# For each group, after minus before, from a matrix of groups by two periods.
change_in <- function(values) {
  values[, 2] - values[, 1]
}

# For each group, the individuals seen in both periods.
seen_twice <- function(problem) {
  counts <- c(problem$matched$pairs$n, problem$cells$repeated)
  if (is.null(counts)) numeric(length(problem$cells$groups)) else as.double(counts)
}
