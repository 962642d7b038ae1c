# What the simulations of two periods and of many share.

# A list of vectors of standard normals, of these named lengths.
named_deviates <- function(counts, seed, replication, completing = FALSE) {
  split(native_deviates(sum(counts), seed, replication, completing), rep(factor(names(counts), names(counts)), counts))
}

# A matrix of groups by periods. `cell` has each row's group and period.
cell_averages <- function(values, cell) {
  shape <- c(max(cell[, 1]), max(cell[, 2]))
  position <- as.integer(cell[, 1] + shape[[1]] * (cell[, 2] - 1))
  array(native_cell_summaries(values, position, prod(shape))$mean, shape)
}
