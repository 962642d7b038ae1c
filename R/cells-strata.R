# Cells whose rows are strata, such as age bands. Their differences last, but would be taken for sampling error.

# Columns that the call does not use are read only to give advice. `response` is as in observe_rows().
note_strata <- function(index, outcome, response) {
  sample <- if (is.null(c(outcome$n, index$roles$id))) sample_of_even_cells(index)
  if (is.null(sample)) {
    return(invisible())
  }
  used <- c(unlist(index$roles), all.vars(response$outcome), all.vars(response$offset))
  codes <- stratum_codes(index$data, setdiff(names(index$data), used), sample)
  adjusted <- names(codes) %in% names_in_terms(response$casemix)
  sample$cell <- Reduce(cross_codes, codes[adjusted], sample$cell)
  share <- if (all(adjusted)) 0 else share_between_strata(Reduce(cross_codes, codes[!adjusted]), sample, outcome)
  if (share >= 0.25) {
    as_term <- function(name) if (is_text(index$data[[name]])) as.name(name) else call("factor", as.name(name))
    add_note(
      "strata", "warning", length(codes),
      "The rows of a group in a period are strata of ", show_names(names(codes)), ". Differences between strata make ",
      "up ", round(100 * share), "% of the variation in ", show_names(outcome$label), " there, and were taken for ",
      "sampling error, so the interval is probably too wide. Give ",
      show_names(paste("casemix = ~", deparse1(sum_call(lapply(names(codes), as_term))))),
      ", or combine the rows into one for each group and period."
    )
  }
}

# The `rows` of some whole cells, their `cell` among those, the number of their `groups`, and the `most` rows in a
# cell. NULL unless cells have a few rows each, and about the same number.
sample_of_even_cells <- function(index) {
  sizes <- rows_by_cell(index)
  most <- max(sizes)
  cells <- which(sizes > 0)
  if (most < 2 || most > 250 || mean(sizes[cells]) < 0.6 * most) {
    return(NULL)
  }
  cells <- cells[order(row(sizes)[cells])][spaced_rows(length(cells), max(2000 %/% most, 20))]
  cell <- match(seq_along(sizes), cells)[index$cell]
  rows <- which(!is.na(cell))
  list(rows = rows, cell = cell[rows], groups = length(unique(row(sizes)[cells])), most = most)
}

# Codes for those of the columns that together tell a cell's rows apart, in the same way in every cell; or none.
stratum_codes <- function(data, names, sample) {
  is_plain <- function(x) is.null(dim(x)) && typeof(x) %in% c("character", "integer", "double", "logical")
  names <- Filter(function(name) is_plain(data[[name]]), utils::head(names[!is.na(names) & nzchar(names)], 100))
  codes <- list()
  strata <- rep(1L, length(sample$rows))
  parts <- max(sample$cell)
  for (name in names[order(!vapply(names, function(name) is_text(data[[name]]), NA))]) {
    x <- .subset(data[[name]], sample$rows)
    values <- unique(x)
    code <- if (length(values) <= 1.25 * sample$most) match(x, values)
    finer <- if (!is.null(code)) cross_codes(strata, code)
    split <- if (!is.null(code) && max(finer) <= 1.25 * sample$most) max(cross_codes(finer, sample$cell)) else 0
    if (split > parts) {
      codes[[name]] <- code
      strata <- finer
      parts <- split
    }
  }
  if (parts == length(strata)) codes
}

cross_codes <- function(first, second) {
  pairs <- first + as.double(max(first)) * second
  match(pairs, unique(pairs))
}

# The share of the variation within cells that lies between the `strata`, or zero if a few groups could give as much.
share_between_strata <- function(strata, sample, outcome) {
  time <- if (is.null(outcome$time)) rep(1, length(strata)) else outcome$time[sample$rows]
  y <- as.double(outcome$value[sample$rows]) / time
  residuals <- y - (rowsum(time * y, sample$cell) / rowsum(time, sample$cell))[sample$cell]
  share <- sum(rowsum(time * residuals, strata)^2 / rowsum(time, strata)) / sum(time * residuals^2)
  df <- (max(strata) - 1) * c(1, sample$groups - 1)
  if (isTRUE(stats::pbeta(share, df[[1]] / 2, df[[2]] / 2, lower.tail = FALSE) < 0.001)) min(share, 1) else 0
}
