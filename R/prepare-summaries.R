# The columns of one term, summarised by cell one column at a time.

most_columns <- 2000

# The table of groups by columns: 400 MB of doubles.
most_covariate_values <- 5e7

# A list with n, mean, min and max by cell, and `error`, for each named column.
summarise_term <- function(variables, every_level, label, frame) {
  plain <- length(variables) == 1 && is.name(variables[[1]]) && !every_level && !isTRUE(frame$predicting)
  summaries <- if (plain) summarise_plain(as.character(variables[[1]]), frame)
  if (is.null(summaries)) {
    summaries <- summarise_coded(Map(code_variable, variables, list(frame), every_level), label, frame)
  }
  lapply(summaries, function(summary) {
    check_magnitude(summary, label, frame)
    summary$error <- rounding_error(summary)
    summary
  })
}

# The usual term, a column of numbers or logicals, costs one pass and no copy.
summarise_plain <- function(name, frame) {
  summary <- summarise_in_place(frame, name, c("double", "integer", "logical"))
  if (!is.null(summary)) {
    stats::setNames(list(summary), paste0(name, if (is.logical(raw_column(frame$data, name))) "TRUE"))
  }
}

# As in lm(), the first variable of an interaction varies fastest.
summarise_coded <- function(coded, label, frame) {
  widths <- vapply(coded, function(variable) length(variable$names), 1L)
  check_column_count(stats::setNames(prod(widths), label), frame)
  if (length(coded) == 1 && !is.null(coded[[1]]$code) && is.null(frame$weights)) {
    return(stats::setNames(summarise_shares(coded[[1]], frame), coded[[1]]$names))
  }
  choices <- lapply(seq_len(prod(widths)), function(j) as.vector(arrayInd(j, widths)))
  summaries <- lapply(choices, function(choice) {
    summarise_cells(frame, multiply_columns(Map(function(variable, j) variable$column(j), coded, choice)))
  })
  name <- function(choice) paste(unlist(Map(function(variable, j) variable$names[[j]], coded, choice)), collapse = ":")
  stats::setNames(summaries, vapply(choices, name, ""))
}

# Zero times Inf would pass for a missing value, so it stays Inf, to be refused.
multiply_columns <- function(columns) {
  Reduce(x = columns, function(left, right) {
    product <- left * right
    if (anyNA(product)) replace(product, is.infinite(left) | is.infinite(right), Inf) else product
  })
}

summarise_shares <- function(variable, frame) {
  cells <- cell_count(frame)
  counts <- matrix(tabulate(frame$used + cells * (variable$code - 1L), cells * variable$levels), cells)
  n <- rowSums(counts)
  lapply(variable$coded, function(level) {
    share <- counts[, level] / n
    list(n = n, mean = share, min = floor(share), max = ceiling(share))
  })
}

# `widths` are the numbers of columns, named by term.
check_column_count <- function(widths, frame) {
  limit <- min(most_columns, most_covariate_values %/% length(frame$groups))
  if (sum(widths) > limit) {
    stop_hdid(
      paste0(
        "The covariates need at least ", count_of(sum(widths), "column"), ", and the limit",
        if (limit < most_columns) paste(" for", count_of(length(frame$groups), "group")), " is ", show_count(limit), "."
      ),
      paste0("The widest term is ", show_names(names(which.max(widths))), ", with ", show_count(max(widths)), "."),
      "Leave out columns of names or ids, merge a factor's levels, or use fewer terms.",
      class = "hdid_error_limit"
    )
  }
}
