# The density of a group's means in two periods, given the scatter of the individuals about them.

# A function of a group and its `population`, from group_population(), which gives the log density under each draw.
gaussian_scorer <- function(data, prior) {
  means <- independent_means(data, upgrade_prior(prior))
  function(group, population) {
    present <- Filter(function(one) one$n[[group]] > 0, means)
    own <- lapply(present, function(one) lapply(one, function(values) values[[min(group, length(values))]]))
    # A fit keeps no draws of the individuals' variances, so each is integrated over what its scatter says of it.
    rules <- lapply(own, function(one) variance_rule(one$df, most = if (length(own) > 2) 3 else 9))
    nodes <- as.matrix(expand.grid(lapply(rules, function(rule) seq_along(rule$weight))))
    log_sum_exp(lapply(seq_len(nrow(nodes)), function(row) {
      at <- function(name) mapply(function(rule, node) rule[[name]][[node]], rules, nodes[row, ])
      sum(log(at("weight"))) + log_density_of_means(own, at("factor"), population)
    }))
  }
}

# Each mean measures `baseline` times a group's baseline plus `change` times its change. Conditions on each in turn.
log_density_of_means <- function(means, factors, population) {
  centre <- population$mean
  variance <- lapply(population$tau, `^`, 2)
  covariance <- 0
  total <- 0
  for (k in seq_along(means)) {
    one <- means[[k]]
    with_baseline <- one$baseline * variance$baseline + one$change * covariance
    with_change <- one$baseline * covariance + one$change * variance$change
    spread <- one$baseline * with_baseline + one$change * with_change + factors[[k]] * one$variance / one$n
    error <- one$mean - one$baseline * centre$baseline - one$change * centre$change
    total <- total - (log(2 * pi * spread) + error^2 / spread) / 2
    gain <- list(baseline = with_baseline / spread, change = with_change / spread)
    centre <- list(baseline = centre$baseline + gain$baseline * error, change = centre$change + gain$change * error)
    variance$baseline <- variance$baseline - gain$baseline * with_baseline
    variance$change <- variance$change - gain$change * with_change
    covariance <- covariance - gain$baseline * with_change
  }
  total
}

# Quadrature for a variance over its estimate, on `df` degrees of freedom.
variance_rule <- function(df, most) {
  if (df >= 200) {
    return(list(factor = 1, weight = 1))
  }
  rule <- normal_quadrature(if (df >= 30) 3 else most)
  list(factor = df / stats::qchisq(stats::pnorm(rule$node), df), weight = rule$weight)
}

# Means whose sampling errors are independent. Each has the groups' `mean`, `n`, individuals' `variance` and its `df`.
independent_means <- function(data, prior) {
  pool <- variance_pools(data$treatment, prior)
  in_pool <- function(values) stats::ave(values, pool, FUN = sum)
  prior_df <- if (prior$proper) pool_df else 0
  scales <- period_variances(data$cells)
  cells <- if (is.null(data$matched)) data$cells else data$matched$single
  single <- lapply(1:2, function(period) {
    moments <- in_period(cells, period)
    df <- prior_df + in_pool(pmax(moments$n - 1, 0))
    variance <- (prior_df * scales[[period]] + in_pool(moments$ss)) / df
    list(mean = moments$mean, n = moments$n, variance = variance, df = df, baseline = 1, change = period - 1)
  })
  c(single, if (!is.null(data$matched)) means_of_pairs(data$matched$pairs, in_pool, scales))
}

# The mean before, and the part of the mean change that is uncorrelated with it. The prior is the sampler's.
means_of_pairs <- function(pairs, in_pool, scales) {
  within <- pmax(pairs$n - 1, 0)
  all_df <- max(sum(within), 1)
  uncorrelated <- min((pool_df / all_df)^2, 1)
  scatter <- function(sums, alone) {
    in_pool(sums) + pool_df * ((1 - uncorrelated) * sum(sums) / all_df + uncorrelated * alone)
  }
  before <- scatter(pairs$ss_before, scales[[1]])
  slope <- scatter(pairs$cross, -scales[[1]]) / before
  residual <- pmax(scatter(pairs$ss_change, sum(scales)) - slope^2 * before, 0)
  df <- pool_df + in_pool(within)
  list(
    list(mean = pairs$mean_before, n = pairs$n, variance = before / df, df = df, baseline = 1, change = 0),
    list(
      mean = pairs$mean_change - slope * pairs$mean_before, n = pairs$n, variance = residual / df, df = df,
      baseline = -slope, change = 1
    )
  )
}

# Groups share a variance if they agree in every treatment that has two values.
variance_pools <- function(treatment, prior) {
  if (identical(prior$variances, "group")) {
    return(seq_len(nrow(treatment)))
  }
  arms <- apply(treatment, 2, function(values) !is_dose(values) & values > mean(range(values)))
  drop(arms %*% 2^seq_len(ncol(arms)))
}

# A period whose cells all have one row borrows the other's variance.
period_variances <- function(cells) {
  variances <- colSums(cells$ss) / colSums(pmax(cells$n - 1, 0))
  variances <- ifelse(is.finite(variances), variances, rev(variances))
  replace(variances, !is.finite(variances), 0)
}
