# Intervals for an effect under the two restrictions of Rambachan and Roth (2023). Each `*_bounds()` gives a function
# of M, which gives the `estimate`, its largest `bias`, `conf.low` and `conf.high`.
#
# leads   Rows of panel_estimand(), earliest first, with each one's time `since` the reference, which is negative.
# target  The `estimate` and `draws` of one effect, and the mean time `since` the reference of its cells, and its
#         mean square `since_squared`. The draws of a contrast are joint with the leads'.

# From this M on, the model's interval holds the contrast's.
full_allowance <- 0.5

# The slopes between neighbouring leads, the reference among them: as `observed`, and at each of the `draws`.
lead_slopes <- function(leads, shortest = 0) {
  gaps <- pmax(diff(c(leads$since, 0)), shortest)
  slopes <- function(values) column_steps(cbind(values, 0)) / rep(gaps, each = nrow(values))
  list(observed = c(slopes(t(leads$estimate))), draws = slopes(leads$draws), gaps = gaps)
}

# After adoption, no slope is more than M times the steepest before it.
relative_bounds <- function(target, slopes, level) {
  bound <- target$since * rep_len(row_maxima(abs(slopes$draws)), length(target$draws))
  tails <- tail_probabilities(level)
  function(multiple) {
    c(
      estimate = target$estimate, bias = multiple * target$since * max(abs(slopes$observed)),
      conf.low = stats::quantile(target$draws - multiple * bound, tails[[1]], names = FALSE),
      conf.high = stats::quantile(target$draws + multiple * bound, tails[[2]], names = FALSE)
    )
  }
}

# The restriction bounds the contrast's bias. The model also reads the leads, and is wrong if they mislead it. So its
# interval, which is the fit's own at M = 0, is drawn out to hold the contrast's.
joined_bounds <- function(model, contrast) {
  function(multiple) {
    own <- model(multiple)
    gaps <- (contrast(multiple) - own)[c("conf.low", "conf.high")]
    own + min(multiple / full_allowance, 1) * c(0, 0, min(gaps[[1]], 0), max(gaps[[2]], 0))
  }
}

# The slope changes by at most M a period. The estimate carries forward a weighted mean of the earlier slopes, with the
# weights that give the shortest interval. One half of the draws chooses them, and the other gives the limits.
smooth_bounds <- function(target, slopes, level) {
  count <- length(slopes$gaps)
  # What is subtracted is the last slope, less a share of each change in slope.
  parts <- function(effect, slopes) {
    cbind(effect - target$since * slopes[, count], target$since * column_steps(slopes))
  }
  observed <- c(parts(target$estimate, t(slopes$observed)))
  errors <- parts(target$draws, slopes$draws) - rep(observed, each = length(target$draws))
  choosing <- seq_len(nrow(errors)) %% 2 == 0
  moments <- crossprod(errors[choosing, , drop = FALSE]) / sum(choosing)
  errors <- errors[!choosing, , drop = FALSE]
  later <- (target$since_squared + target$since * slopes$gaps[[count]]) / 2
  earlier <- target$since * (slopes$gaps[-1] + slopes$gaps[-count]) / 2
  function(change) {
    shares <- shortest_shares(moments, change * later, change * earlier, level)
    estimate <- sum(observed * c(1, shares))
    bias <- change * (later + sum(earlier * abs(shares)))
    error <- c(errors %*% c(1, shares))
    reach <- max(vapply(c(-bias, bias), function(b) stats::quantile(abs(error + b), level, names = FALSE), 0))
    c(estimate = estimate, bias = bias, conf.low = estimate - reach, conf.high = estimate + reach)
  }
}

# The shares s that minimise the interval of a normal estimate with variance (1, s)' moments (1, s) and a bias of up to
# `fixed` + sum(costs * |s|). Each is split into its positive and negative part, which makes the problem smooth.
shortest_shares <- function(moments, fixed, costs, level) {
  count <- length(costs)
  if (count == 0 || moments[[1]] == 0) {
    return(numeric(count))
  }
  unit <- sqrt(moments[[1]])
  shares_of <- function(both) both[seq_len(count)] - both[-seq_len(count)]
  at <- function(both) {
    slopes <- c(moments %*% c(1, shares_of(both))) / unit^2
    sd <- sqrt(max(sum(slopes * c(1, shares_of(both))), 1e-12))
    ratio <- (fixed + sum(costs * both)) / unit / sd
    critical <- folded_quantile(ratio, level)
    by_bias <- tanh(critical * ratio)
    by_shares <- (critical - ratio * by_bias) * slopes[-1] / sd
    list(length = sd * critical, gradient = by_bias * costs / unit + c(by_shares, -by_shares))
  }
  shares_of(stats::optim(
    numeric(2 * count), function(both) at(both)$length, function(both) at(both)$gradient,
    method = "L-BFGS-B", lower = 0, control = list(factr = 1e9)
  )$par)
}

# The quantile of |Z + mean|, for a standard normal Z, by Newton's method. qchisq() is far slower.
folded_quantile <- function(mean, level) {
  x <- max(mean + stats::qnorm(level), stats::qnorm((1 + level) / 2))
  for (step in 1:5) {
    x <- x + (level - stats::pnorm(x - mean) + stats::pnorm(-x - mean)) / sum(stats::dnorm(x + c(-mean, mean)))
  }
  x
}

# The M at which the interval of these `bounds` reaches zero, and that at which the bias is as large as the estimate.
# `unit` is a plausible M.
tipping_points <- function(bounds, unit) {
  side <- sign(bounds(0)[["estimate"]])
  margins <- list(
    interval = function(found) min(side * found[c("conf.low", "conf.high")]),
    estimate = function(found) side * found[["estimate"]] - found[["bias"]]
  )
  vapply(margins, function(margin) first_root(function(multiple) margin(bounds(multiple)), unit), 0)
}

first_root <- function(margin, unit) {
  if (margin(0) <= 0) {
    return(0)
  }
  upper <- Find(function(multiple) margin(multiple) <= 0, unit * 4^(-2:20))
  if (is.null(upper)) Inf else stats::uniroot(margin, c(0, upper), tol = upper * 1e-6)$root
}
