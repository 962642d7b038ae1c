# Covariates that add nothing: constant ones, and duplicates of others.

# A residual this small, relative to the column, is an exact fit.
exact_fit <- 1e-7

# The covariates that stay.
#   x, column_term, terms, dropped  As in new_problem(), but `x` is NULL if none stays.
#   standard                        For each term, its columns, centred and of length one.
#   kept                            For each term of the formula, whether it stays.
new_covariate_set <- function(x, standard, column_term, terms, dropped, kept) {
  check_fields("set of covariates", length(standard) == nrow(terms), sum(kept) == nrow(terms), is.integer(column_term))
  list(x = x, standard = standard, column_term = column_term, terms = terms, dropped = dropped, kept = kept)
}

drop_redundant <- function(covariates, terms) {
  keep <- vapply(terms, `[[`, TRUE, "keep")
  covariates <- Map(drop_constant_columns, covariates, keep)
  widths <- vapply(covariates, function(term) ncol(term$x), 1L)
  labels <- labels_of(terms)
  kept <- widths > 0
  original <- find_duplicates(lapply(covariates[kept], `[[`, "standard"), keep[kept])
  note_duplicates(labels[kept], original)
  twins <- replace(rep(NA_character_, length(labels)), kept, labels[kept][original])
  kept[kept] <- is.na(original)
  field <- function(name) lapply(covariates[kept], `[[`, name)
  new_covariate_set(
    x = do.call(cbind, field("x")), standard = field("standard"), column_term = rep(seq_len(sum(kept)), widths[kept]),
    terms = list2DF(list(term = labels[kept], entered = as.character(field("entered")), keep = keep[kept])),
    dropped = stats::setNames(twins, labels)[!kept], kept = kept
  )
}

drop_constant_columns <- function(term, keep) {
  if (!any(term$varies)) {
    add_note(
      "constant_covariate", if (keep || term$source == "change") "warning" else "message", 1,
      "Dropped ", show_names(term$label), ", which is constant: ",
      if (term$source == "change") {
        "it changes by the same amount in every group. To adjust for its level, use `pre()`."
      } else {
        "it is the same in every group."
      }
    )
  } else if (!all(term$varies)) {
    add_note(
      "constant_column", "message", sum(!term$varies),
      "Dropped ", show_names(colnames(term$x)[!term$varies]), " from ", show_names(term$label),
      ", because the value is the same in every group."
    )
  }
  term$x <- term$x[, term$varies, drop = FALSE]
  term$standard <- unit_columns(term$x)
  term
}

centre_columns <- function(x) {
  x - rep(colMeans(x), each = nrow(x))
}

# Centred, and of length one.
unit_columns <- function(x) {
  centred <- centre_columns(x)
  centred / rep(sqrt(colSums(centred^2)), each = nrow(x))
}

residuals_on <- function(x, y) {
  stats::.lm.fit(x, y, tol = exact_fit)$residuals
}

spans <- function(x, y) {
  all(colSums(as.matrix(residuals_on(x, y))^2) < exact_fit^2)
}

# For each term, the one that it duplicates, or NA. Duplicates span the same
# space, whatever their units or reference levels. They therefore explain the
# same share of any vector, which spares comparing every pair. Kept terms, then
# earlier ones, stay.
find_duplicates <- function(blocks, keep) {
  original <- rep(NA_integer_, length(blocks))
  if (length(blocks) < 2) {
    return(original)
  }
  probe <- unit_columns(matrix(sin(seq_len(nrow(blocks[[1]]))^2)))
  unexplained <- vapply(blocks, function(x) sum(residuals_on(x, probe)^2), 0)
  # Terms as wide as the groups are many all span the same space: everything.
  staying <- integer()
  for (k in intersect(order(!keep), which(unexplained > exact_fit^2))) {
    alike <- staying[abs(unexplained[staying] - unexplained[[k]]) < exact_fit]
    same <- Find(function(other) spans(blocks[[other]], blocks[[k]]) && spans(blocks[[k]], blocks[[other]]), alike)
    if (is.null(same)) staying <- c(staying, k) else original[[k]] <- same
  }
  original
}

note_duplicates <- function(labels, original) {
  for (k in which(!is.na(original))) {
    add_note(
      "duplicate_covariate", "message", 1,
      "Dropped ", show_names(labels[[k]]), ", which duplicates ", show_names(labels[[original[[k]]]]),
      " over the groups."
    )
  }
}

# Names that no other coefficient has.
name_columns <- function(x, treatment) {
  if (is.null(x)) {
    return(matrix(0, nrow(treatment), 0, dimnames = list(NULL, character())))
  }
  taken <- c("(Intercept)", colnames(treatment))
  colnames(x) <- make.unique(c(taken, colnames(x)))[-seq_along(taken)]
  x
}
