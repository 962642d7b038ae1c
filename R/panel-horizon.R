# How far a steady drift of the treated groups would move each lead, and the overall effect. Time is elapsed time, in
# units of the usual gap between periods.

# Each group's `base`, which is its last untreated period before adoption or NA, and each cell's time `since` that.
drift_times <- function(fit) {
  status <- fitted_status(fit)
  time <- fit$data$time / stats::median(diff(fit$data$time))
  base <- last_true(status$untreated & !is.na(status$event) & status$event < 0)
  start <- ifelse(is.na(base), c(time[[1]] - 1, time)[status$onset], time[base])
  list(base = base, since = outer(-start, time, "+"))
}

# The event that the leads are compared with. A group that lacks that period uses its last earlier one.
lead_reference <- function(fit) {
  max(drift_times(fit)$base - fitted_status(fit)$onset, na.rm = TRUE)
}

# The bias that a drift of one unit a period would cause: the time from the untreated periods that the estimate
# starts from to the treated cells.
mean_horizon <- function(fit, average, estimator = "contrast") {
  status <- fitted_status(fit)
  times <- drift_times(fit)
  cells <- status$treated & status$estimable
  compared <- cells & !is.na(times$base) & rep(colSums(status$untreated) > 0, each = nrow(cells))
  if (estimator == "contrast" && any(compared)) {
    cells <- compared
  }
  weights <- cell_weights(fit$data$cells, average) * cells
  lag <- if (estimator == "model") model_lag(fit, times, weights) else 0
  lag + stats::weighted.mean(times$since[cells], weights[cells])
}

# The model starts from a mean of a group's earlier periods, and not from the last alone. This is how far back that mean
# lies. Its weights are those that best predict the treated cells in panels simulated from the fit.
model_lag <- function(fit, times, weights) {
  untreated <- fitted_status(fit)$untreated
  groups <- fit$position[rowSums(weights) > 0 & !is.na(times$base)]
  groups <- match(sort(groups)[spaced_rows(length(groups), 50)], fit$position)
  if (length(groups) == 0) {
    return(0)
  }
  replicates <- replicate_panels(fit)
  lags <- vapply(groups, FUN.VALUE = 0, function(group) {
    earlier <- rev(which(untreated[group, ] & times$since[group, ] < 0))
    later <- which(weights[group, ] > 0)
    moves <- t(replicates[group, , ]) - replicates[group, times$base[[group]], ]
    if (length(earlier) == 0 || anyNA(moves[, c(earlier, later)])) {
      return(0)
    }
    # A few means, over the last 1, 2, 4, ... periods, are less noisy than a weight for each.
    spans <- unique(pmin(2^(0:9), length(earlier)))
    means <- outer(seq_along(earlier), spans, function(period, span) (period <= span) / span)
    target <- moves[, later, drop = FALSE] %*% proportions(weights[group, later])
    columns <- centre_columns(cbind(target, moves[, earlier, drop = FALSE] %*% means))
    # Each panel counts alike, or the few with a break would decide the weights.
    columns <- columns / pmax(sqrt(rowSums(centre_columns(column_steps(moves[, sort(c(earlier, later))]))^2)), 1e-300)
    slopes <- qr.coef(qr(columns[, -1, drop = FALSE]), columns[, 1])
    -sum(times$since[group, earlier] %*% means * slopes, na.rm = TRUE)
  })
  max(stats::weighted.mean(lags, rowSums(weights)[groups]), 0)
}
