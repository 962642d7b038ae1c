# The density of a group's means in two periods, given the scatter of the individuals about them.

# A function of a group and its `population`, from group_population(), which gives the log density under each draw.
gaussian_scorer <- function(data, prior) {
  means <- native_independent_means(data, resolve_prior(prior, colnames(data$treatment)))
  function(group, population) {
    own <- Filter(function(one) one$n > 0, means(group))
    # A fit keeps no draws of the individuals' variances, so each is integrated over what its scatter says of it.
    rules <- lapply(own, function(one) variance_rule(one$df, most = if (length(own) > 2) 3 else 9))
    nodes <- as.matrix(expand.grid(lapply(rules, function(rule) seq_along(rule$weight))))
    log_sum_exp(lapply(seq_len(nrow(nodes)), function(row) {
      at <- function(name) mapply(function(rule, node) rule[[name]][[node]], rules, nodes[row, ])
      sum(log(at("weight"))) + log_density_of_means(own, at("factor"), population)
    }))
  }
}

# The same, for cells without an sd.
sized_scorer <- function(cells) {
  function(group, population) {
    means <- lapply(1:2, function(period) {
      list(
        mean = cells$mean[group, period], n = cells$n[group, period], variance = 1, baseline = 1, change = period - 1
      )
    })
    log_density_of_means(means, rep(list(population$noise), 2), population)
  }
}

# Conditions on each of the `means` in turn.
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
