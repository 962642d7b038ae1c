# Individuals seen in both of two periods.

# single  The `n`, `mean` and `ss` of those seen once, each a matrix of groups by periods; all zero where there is none.
# pairs   A data frame of those seen twice, with a row for each group: their number, the means and sums of squares of
#         their first values and of their changes, and the sum of products (`cross`).
new_matched <- function(single, pairs) {
  check_fields(
    "set of matched individuals", identical(names(single), c("n", "mean", "ss")), nrow(single$n) == nrow(pairs),
    identical(names(pairs), c("n", "mean_before", "mean_change", "ss_before", "ss_change", "cross"))
  )
  list(single = single, pairs = pairs)
}

summarise_matched <- function(index, outcome, cells) {
  pairs <- link_repeats(index, cells$n)
  if (is.null(pairs)) {
    return(NULL)
  }
  y <- as.double(take_rows(outcome$value, index$rows))
  single <- moments_by(y, replace(index$used, c(pairs$earlier, pairs$later), NA), cell_count(index))
  new_matched(
    lapply(single, by_cell, index = index),
    summarise_pairs(y[pairs$earlier], y[pairs$later], index$used[pairs$earlier], length(index$groups))
  )
}

# n, mean and ss, all zero for an empty cell.
moments_by <- function(values, cell, cells) {
  summary <- native_cell_summaries(values, cell, cells)
  lapply(summary[c("n", "mean", "ss")], replace, summary$n == 0, 0)
}

summarise_pairs <- function(before, after, group, groups) {
  change <- after - before
  first <- moments_by(before, group, groups)
  second <- moments_by(change, group, groups)
  products <- moments_by((before - first$mean[group]) * (change - second$mean[group]), group, groups)
  list2DF(list(
    n = first$n, mean_before = first$mean, mean_change = second$mean,
    ss_before = first$ss, ss_change = second$ss, cross = products$n * products$mean
  ))
}
