# Whether a covariate in the formula would do more as case mix.

# `covariates` are from new_covariate(). Those that are fixed within groups cannot explain anything within them.
note_casemix_candidates <- function(index, outcome, parsed, covariates) {
  if (!is.null(outcome$n) || !is.null(index$roles$id) || !is.null(outcome$time)) {
    return(invisible())
  }
  varying <- parsed$terms[vapply(covariates, function(term) term$source != "as is", NA)]
  taken <- c(names_in_terms(parsed$casemix), unlist(index$roles))
  names <- setdiff(intersect(names_in_terms(varying), names(index$data)), taken)
  if (length(names) == 0) {
    return(invisible())
  }
  # A few thousand rows are enough, from whole cells that are spread over the data.
  stride <- min(ceiling(length(index$used) / 4000), ceiling(cell_count(index) / 20))
  rows <- if (stride == 1) which(!is.na(index$cell)) else which(index$cell %% as.integer(stride) == 0L)
  rows <- rows[spaced_rows(length(rows), 4000)]
  cell <- index$cell[rows]
  cell <- match(cell, unique(cell))
  y <- as.double(outcome$value[rows])
  residuals <- y - native_cell_summaries(y, cell, max(cell, 0))$mean[cell]
  shares <- vapply(names, function(name) explained_within(residuals, raw_column(index$data, name), rows, cell), 0)
  strong <- which(shares >= 0.2)
  note_if_any(
    "casemix_candidate", "message", length(strong),
    enumerate(paste0(vapply(names[strong], show_names, ""), " explains ", round(100 * shares[strong]), "%")),
    " of the variance of ", show_names(outcome$label), " within groups, but the formula uses only group means. If ",
    "the treatment cannot change an individual's value, ",
    show_names(paste("casemix = ~", deparse1(sum_call(lapply(names[strong], as.name))))),
    " adjusts each individual, which narrows the interval."
  )
}

# The share of the `residuals` within cells that `column` explains at `rows`, or zero if that could be chance.
explained_within <- function(residuals, column, rows, cell) {
  x <- if (is.null(dim(column))) plain_vector(column[rows], "")
  if (is_text(x)) {
    # Each label stands for its mean residual.
    code <- distinct_values(x)$code
    labels <- max(code, 0, na.rm = TRUE)
    x <- if (labels %in% 2:20) native_cell_summaries(residuals, code, labels)$mean[code]
  } else {
    labels <- 2
  }
  df <- sum(!is.na(x)) - max(cell, 0) - labels + 1
  if (df < 10) {
    return(0)
  }
  summary <- native_cell_summaries(as.double(x), cell, max(cell))
  products <- sum(residuals * (as.double(x) - summary$mean[cell]), na.rm = TRUE)
  share <- products^2 / sum(summary$ss, na.rm = TRUE) / sum(residuals[!is.na(x)]^2)
  if (isTRUE(stats::pbeta(share, (labels - 1) / 2, df / 2, lower.tail = FALSE) < 0.001)) min(share, 1) else 0
}
