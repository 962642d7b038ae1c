# The rows in use, weighted within their cells.

# y          Each row's outcome for one individual, or one unit of time.
# size       Its individuals, or its time.
# weight     Its weight, in the units that make a cell's weights add up to its effective size (Kish, 1965).
# precision  Its `weight` times its `size`.
# cell       Its cell.
# n, mass    For each cell: that effective size, and the total of its weights as they were given.
# given      For each cell, the mean of those weights, or NULL if there are none.
weigh_rows <- function(index, outcome) {
  used <- function(values) if (is.null(values)) 1 else as.double(take_rows(values, index$rows))
  size <- used(if (is.null(outcome$time)) outcome$n else outcome$time)
  rows <- list(cell = index$used, cells = cell_count(index), size = size, y = used(outcome$value))
  if (!is.null(outcome$time)) {
    rows$y <- rows$y / size
  }
  weight <- used(outcome$weight)
  rows$mass <- cell_sums(rows, weight * size)
  if (!is.null(outcome$weight)) {
    rows$given <- rows$mass / cell_sums(rows, size)
    weight <- weight / rows$mass[rows$cell]
    weight <- weight / cell_sums(rows, weight^2 * size)[rows$cell]
  }
  rows[c("weight", "precision")] <- list(weight, weight * size)
  rows$n <- cell_sums(rows, rows$precision)
  rows
}

# `values` has a value for each row, or one for all.
cell_sums <- function(rows, values) {
  if (length(values) < length(rows$cell)) {
    return(values * tabulate(rows$cell, rows$cells))
  }
  summary <- native_cell_summaries(values, rows$cell, rows$cells)
  replace(summary$n * summary$mean, summary$n == 0, 0)
}

# Exact where a cell's values are all the same, and NaN where it has none.
weighted_means <- function(rows, values) {
  summary <- native_cell_summaries(values, rows$cell, rows$cells)
  if (length(rows$precision) == 1) {
    return(summary$mean)
  }
  means <- summary$min + cell_sums(rows, rows$precision * (values - summary$min[rows$cell])) / rows$n
  pmin(means, summary$max)
}

# For each cell, the sum of the squared weighted residuals, and what it would be on average if each unit of a row had
# this `variance`. The second allows for the fitting of the cell's own mean.
residual_squares <- function(rows, fitted, variance) {
  share <- rows$precision * variance
  spread <- rows$weight * share
  total <- pmax(cell_sums(rows, share), .Machine$double.xmin)
  share <- share / total[rows$cell]
  list(
    observed = cell_sums(rows, (rows$precision * (rows$y - fitted))^2),
    expected = pmax(cell_sums(rows, spread * (1 - 2 * share)) + cell_sums(rows, share^2) * cell_sums(rows, spread), 0)
  )
}

# The dispersions: for each cell, how much more its mean varies than its family's own variance allows.

# Weights widen or narrow a share's error, as the events fall among large weights or small ones.
binomial_dispersion <- function(rows, fitted, periods) {
  squares <- rows$precision * (rows$y * (1 - fitted)^2 + (1 - rows$y) * fitted^2)
  ratio_by_period(cell_sums(rows, rows$weight * squares), cell_sums(rows, squares), periods)
}

poisson_dispersion <- function(rows, fitted, periods) {
  squares <- residual_squares(rows, fitted, fitted)
  ratio_by_period(squares$observed, squares$expected, periods)
}

# One event's worth is added to each total, so that a period with nothing to go by has a ratio of one.
ratio_by_period <- function(observed, expected, periods) {
  total <- function(values) colSums(matrix(values, ncol = periods)) + 1
  rep(total(observed) / total(expected), each = length(observed) / periods)
}
