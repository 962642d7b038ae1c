# Whether a covariate in the formula would do more as case mix.

# `covariates` are from new_covariate(). Those that are fixed within groups cannot explain anything within them.
note_casemix_candidates <- function(index, outcome, parsed, covariates) {
  if (!is.null(outcome$n) || !is.null(index$roles$id) || !is.null(outcome$time)) {
    return(invisible())
  }
  varying <- parsed$terms[vapply(covariates, function(term) term$source != "as is", NA)]
  columns_of <- function(terms) as.character(unlist(lapply(terms, function(term) all.vars(term_call(term)))))
  taken <- c(columns_of(parsed$casemix), unlist(index$roles))
  names <- setdiff(intersect(columns_of(varying), names(index$data)), taken)
  if (length(names) == 0) {
    return(invisible())
  }
  # A few thousand rows are enough, from whole cells that are spread over the data.
  stride <- min(ceiling(length(index$used) / 4000), ceiling(cell_count(index) / 20))
  rows <- if (stride == 1) which(!is.na(index$cell)) else which(index$cell %% as.integer(stride) == 0L)
  rows <- rows[spaced_rows(length(rows), 4000)]
  y <- as.double(outcome$value[rows])
  shares <- vapply(names, function(name) explained_within(y, raw_column(index$data, name), rows, index$cell[rows]), 0)
  strong <- which(shares >= 0.2)
  if (length(strong) > 0) {
    add_note(
      "casemix_candidate", "message", length(strong),
      enumerate(paste0(vapply(names[strong], show_names, ""), " explains ", round(100 * shares[strong]), "%")),
      " of the variance of ", show_names(outcome$label), " within groups, but only the groups' means enter. If the ",
      "treatment cannot change an individual's value, ",
      show_names(paste("casemix = ~", deparse1(sum_call(lapply(names[strong], as.name))))),
      " adjusts each individual, which narrows the interval."
    )
  }
}

# The share of the variance of `y` within cells that `column` explains at `rows`, or zero if that could be chance.
explained_within <- function(y, column, rows, cell) {
  x <- if (is.null(dim(column))) plain_vector(column[rows], "")
  if (is_text(x)) {
    code <- distinct_values(x)$code
    x <- if (max(code, 0, na.rm = TRUE) %in% 2:20) outer(code, 2:max(code, na.rm = TRUE), "==")
  }
  if (is.null(x)) {
    return(0)
  }
  values <- cbind(y, unclass(x))
  complete <- is.finite(rowSums(values))
  cell <- match(cell[complete], unique(cell[complete]))
  values <- values[complete, , drop = FALSE]
  df <- length(cell) - max(cell, 0) - ncol(values) + 1
  if (df < 10) {
    return(0)
  }
  left <- values - (rowsum(values, cell) / tabulate(cell))[cell, , drop = FALSE]
  left[abs(left) < 1e-10 * abs(values)] <- 0
  share <- 1 - sum(stats::.lm.fit(left[, -1, drop = FALSE], left[, 1])$residuals^2) / sum(left[, 1]^2)
  if (isTRUE(stats::pbeta(share, (ncol(values) - 1) / 2, df / 2, lower.tail = FALSE) < 0.001)) share else 0
}
