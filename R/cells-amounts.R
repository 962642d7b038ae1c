# The dispersion of amounts, such as costs: the variance of a cell's total over its mean. It is in the amounts' units,
# so unlike that of counts it has no natural value. `rows` are from weigh_rows().

# So many rows beyond the first of each cell are needed to estimate it, and so many is a period's prior worth.
dispersion_df <- 10

# What one event stands for. Cells are adjusted in this unit, so that no tolerance or prior depends on the currency.
amount_unit <- function(rows, periods) {
  means <- weighted_means(rows, rows$y)
  squares <- amount_squares(rows, means[rows$cell])
  if (shows_dispersion(squares)) {
    return(sum(squares$observed) / sum(squares$expected))
  }
  unit_of_totals(matrix(cell_sums(rows, rows$precision * rows$y), ncol = periods), matrix(rows$n, ncol = periods))
}

# For each cell, in that unit. It has a factor for each period, and a power of its group's mean. The cell's own mean or
# variance would give less weight to the cells that are high by chance, and bias the effect.
amount_dispersion <- function(rows, fitted, periods) {
  squares <- amount_squares(rows, fitted)
  if (!shows_dispersion(squares)) {
    return(rep(1, rows$cells))
  }
  by_group <- function(values) rowSums(matrix(values, ncol = periods))
  by_period <- function(values) colSums(matrix(values, ncol = periods))
  totals <- by_group(cell_sums(rows, rows$precision * rows$y))
  # One event keeps a group that has only zeros from seeming exact.
  level <- (totals + 1) / (by_group(rows$n) * sum(totals) / sum(rows$n) + 1)
  shape <- level^variance_power(lapply(squares, by_group), level)
  observed <- by_period(squares$observed / (shape * level))
  expected <- by_period(squares$expected / level)
  prior <- dispersion_df / sum(squares$df)
  c(outer(shape, (observed + prior * sum(observed)) / (expected + prior * sum(expected))))
}

# As residual_squares(), with each cell's `df`. A row of summaries holds its individuals' squares in its `sd`.
amount_squares <- function(rows, fitted) {
  if (is.null(rows$sd)) {
    squares <- residual_squares(rows, fitted, fitted)
    df <- pmax(cell_sums(rows, 1) - 1, 0)
  } else {
    df <- cell_sums(rows, rows$size - 1)
    squares <- list(observed = df * cell_sums(rows, rows$sd^2), expected = df * cell_sums(rows, fitted))
  }
  # A cell of zeros has no variance, whatever the dispersion.
  df <- df * (squares$expected > 0)
  c(lapply(squares, `*`, df > 0), list(df = df))
}

shows_dispersion <- function(squares) {
  sum(squares$df) >= dispersion_df && sum(squares$observed) > 0
}

# From 0, where dearer groups have more claims of the same size, to 1, where they have larger claims. It maximises a
# gamma likelihood of the groups' dispersions.
variance_power <- function(squares, level) {
  used <- squares$df > 0
  average <- function(values) stats::weighted.mean(values[used], squares$df[used])
  loss <- function(power) log(average(squares$observed / squares$expected / level^power)) + power * average(log(level))
  powers <- seq(0, 1, 0.1)
  powers[[which.min(round(vapply(powers, loss, 0), 10))]]
}

# With one row in a cell, sampling error cannot be told from real change, and the model's variation between groups
# takes both. The unit is then small beside that variation, unless it must be larger to explain the cells of zero.
# `totals` and `sizes` are matrices of groups by periods.
unit_of_totals <- function(totals, sizes) {
  expected <- sizes * rowSums(totals) / rowSums(sizes)
  expected <- expected * rep(colSums(totals) / colSums(expected), each = nrow(totals))
  used <- which(expected > 0)
  small <- max(mean((totals - expected)[used]^2 / expected[used]) / 100, 1e-8 * mean(totals))
  excess_zeros <- function(log_unit) sum(exp(-expected[used] / (small * exp(log_unit)))) - sum(totals[used] == 0)
  if (excess_zeros(0) >= 0) small else small * exp(stats::uniroot(excess_zeros, c(0, 60), tol = 1e-12)$root)
}
