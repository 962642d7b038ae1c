# How far the groups move apart in each period, beside the other periods.
#
# A group's step, less its period's, is taken to be t with the squared scale `group * period + noise`. The periods' log
# scales have a normal prior, whose own scale is the likeliest one, so they stay equal unless the data show otherwise.

spread_df <- 4

# A factor for each period, whose squares have a mean of 1. `noise` is the sampling variance of each of `y`.
period_spread <- function(y, cells, noise, time) {
  gaps <- diff(as.double(time)) / mean(diff(as.double(time)))
  steps <- column_steps(replace(y, !cells, NA))
  seen <- !is.na(steps)
  df <- pmax(colSums(seen) - 1, 0)
  if (sum(df > 0) < 2) {
    return(rep(1, ncol(y)))
  }
  steps[!seen] <- 0
  noise <- ifelse(seen, noise[, -1] + noise[, -ncol(y)], 0)
  common <- colSums(steps) / pmax(colSums(seen), 1)
  kernel <- spread_kernel(common, gaps)
  # Each period's own step uses up one of its groups.
  counts <- seen * rep(df / (df + 1), each = nrow(y))
  groups <- rep(1, nrow(y))
  squares_about <- function(common) (steps - rep(common, each = nrow(steps)))^2
  typical <- sum(seen * squares_about(common)) / sum(df)
  found <- list(mean = rep(log(max(typical, .Machine$double.xmin)), length(gaps)))
  for (round in 1:8) {
    signal <- outer(groups, exp(found$mean) * gaps)
    variance <- signal + noise
    weights <- spread_weights(squares_about(common) / variance, counts) * seen
    common <- colSums(weights * steps / variance) / pmax(colSums(weights / variance), .Machine$double.xmin)
    share <- signal / variance
    score <- share * (weights * squares_about(common) / variance - counts) / 2
    information <- counts * share^2 * spread_df / (spread_df + 3) / 2
    if (round %% 2 == 1) {
      # A group's log scale has a prior variance of 2.
      groups <- groups * exp(bounded((rowSums(score) - log(groups) / 2) / (rowSums(information) + 1 / 2)))
    }
    if (round %% 2 == 0 || round == 1) {
      information <- pmax(colSums(information), 1e-8)
      found <- smooth_logs(found$mean + bounded(colSums(score) / information, 4), information, kernel)
    }
  }
  squares <- exp(found$mean - max(found$mean) + found$variance / 4)
  pmax(sqrt(c(squares[[1]], squares) / mean(squares)), 0.01)
}

spread_weights <- function(squares, counts) {
  (spread_df + 1) / (spread_df + squares / pmax(counts, 0.5))
}

bounded <- function(x, most = 2) {
  pmax(pmin(x, most), -most)
}

# The prior covariance of the steps' log scales: they change slowly or for one period, or follow the common level.
spread_kernel <- function(common, gaps) {
  level <- cumsum(c(0, common))
  ranks <- rank(round(level[-1] + level[-length(level)], 6))
  scores <- stats::qnorm(ranks / (length(ranks) + 1))
  time <- cumsum(gaps)
  exp(-abs(outer(time, time, "-")) / 5) + diag(0.25, length(time)) + outer(scores, scores)
}

# The posterior of values that are measured with this `information`. Their prior is a flat mean plus the likeliest
# multiple of the `kernel`.
smooth_logs <- function(values, information, kernel) {
  root <- sqrt(information)
  parts <- eigen(kernel * outer(root, root), symmetric = TRUE)
  ones <- c(crossprod(parts$vectors, root))
  rotated <- c(crossprod(parts$vectors, root * values))
  multiples <- c(0, 2^seq(-9, 3, by = 0.25))
  weights <- 1 / (1 + outer(pmax(parts$values, 0), multiples))
  totals <- colSums(weights * ones^2)
  means <- colSums(weights * ones * rotated) / totals
  left <- rotated - outer(ones, means)
  best <- which.min(colSums(weights * left^2 - log(weights)) + log(totals))
  gains <- multiples[[best]] * kernel %*% (root * parts$vectors)
  list(
    mean = means[[best]] + c(gains %*% (weights[, best] * left[, best])),
    variance = multiples[[best]] * diag(kernel) - c(gains^2 %*% weights[, best])
  )
}
