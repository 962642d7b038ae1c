# Cell summaries for individuals who are followed over any of the periods.
#
# Each individual has a level of their own, so generalised least squares frees the cells' means of who happened to
# be present. Their sampling errors are then correlated. The sampler needs a state-space form, so each group's are
# matched, over all pairs of periods, by a part that passes and a part that lasts.

# `group`, `period` and `id` are integer codes, and an individual is seen at most once a period.
followed_cells <- function(y, group, period, id, groups, time) {
  periods <- length(time)
  cell <- as.integer(group + groups * (period - 1L))
  plain <- lapply(native_cell_summaries(y, cell, groups * periods)[c("n", "mean", "ss")], matrix, groups)
  rows <- split(seq_along(y), factor(group, seq_len(groups)))
  # One group's deviations from its cells' means, with a row for each individual and NA where they were not seen.
  deviations <- function(rows) {
    individual <- match(id[rows], unique(id[rows]))
    blank <- matrix(NA_real_, max(individual, 0), periods)
    replace(blank, cbind(individual, period[rows]), y[rows] - plain$mean[cell[rows]])
  }
  pairs <- list(squares = 0, df = 0)
  for (some in rows) {
    pairs <- Map(`+`, pairs, paired_changes(deviations(some)))
  }
  if (sum(pairs$df) == 0 || sum(plain$ss, na.rm = TRUE) == 0) {
    return(c(plain, list(sampling = NULL)))
  }
  total <- sum(plain$ss, na.rm = TRUE) / sum(pmax(plain$n - 1, 0))
  # The floor keeps the equations solvable when individuals never change.
  within <- max(sum(pairs$squares) / sum(pairs$df) / 2, 1e-8 * total)
  individuals <- list(
    within = within, between = max(total - within, 0),
    excess = (pairs$squares - 2 * within * pairs$df) / (pairs$df + pool_df)
  )
  fitted <- lapply(rows, function(some) followed_group(deviations(some), individuals, as.double(time)))
  gather <- function(part) unname(t(vapply(fitted, `[[`, numeric(periods), part)))
  list(
    n = plain$n, mean = plain$mean + gather("shift"), ss = plain$ss,
    sampling = list(passing = gather("passing"), lasting = gather("lasting"))
  )
}

# For each pair of periods, the sum of squares of the individuals' changes about their mean, and its df.
paired_changes <- function(deviations) {
  seen <- !is.na(deviations)
  values <- replace(deviations, !seen, 0)
  both <- crossprod(seen)
  sums <- crossprod(values, seen)
  squares <- crossprod(values^2, seen)
  squares <- squares + t(squares) - 2 * crossprod(values) - (sums - t(sums))^2 / pmax(both, 1)
  apart <- row(both) != col(both)
  list(squares = pmax(squares, 0) * apart, df = pmax(both - 1, 0) * apart)
}

followed_group <- function(deviations, individuals, time) {
  result <- list(shift = 0 * time, passing = 0 * time, lasting = 0 * time)
  here <- colSums(!is.na(deviations)) > 0
  if (!any(here)) {
    return(result)
  }
  seen <- !is.na(deviations[, here, drop = FALSE])
  values <- replace(deviations[, here, drop = FALSE], !seen, 0)
  n <- colSums(seen)
  shrinkage <- individuals$between / (individuals$within + rowSums(seen) * individuals$between)
  inverse <- solve(diag(n, length(n)) - crossprod(seen, seen * shrinkage))
  result$shift[here] <- -inverse %*% crossprod(seen, shrinkage * rowSums(values))

  # The variance of the error in each change. Some pairs of periods have individuals who change more than others.
  variances <- individuals$within * (outer(diag(inverse), diag(inverse), "+") - 2 * inverse) +
    individuals$excess[here, here] * crossprod(seen) / outer(n, n)
  steps <- c(0, diff(time[here]) * (1 / n[-1] + 1 / n[-length(n)]))
  sizes <- match_variances(variances, outer(1 / n, 1 / n, "+"), abs(outer(cumsum(steps), cumsum(steps), "-")))
  result$passing[here] <- if (anyNA(sizes)) individuals$within / n else sizes[[1]] / n
  result$lasting[here] <- if (anyNA(sizes)) 0 else sizes[[2]] * steps
  result
}

# The two multiples, neither negative, of `passing` and `lasting` that add up nearest to `target` in relative error.
match_variances <- function(target, passing, lasting) {
  used <- upper.tri(target) & target > 0
  if (!any(used)) {
    return(NA)
  }
  x <- cbind(passing[used], lasting[used]) / target[used]
  sizes <- qr.coef(qr(x), rep(1, nrow(x)))
  if (!anyNA(sizes) && all(sizes >= 0)) {
    return(sizes)
  }
  alone <- colSums(x) / colSums(x^2)
  if (isTRUE(sizes[[1]] < 0)) c(0, alone[[2]]) else c(alone[[1]], 0)
}
