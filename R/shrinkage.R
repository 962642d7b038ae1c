# Empirical Bayes estimates of the groups' true levels in one period.

# `values` have these sampling `variances`. Each is drawn towards their mean, the more the noisier it is.
shrink_values <- function(values, variances) {
  if (all(variances == 0) || spread_of(values) == 0) {
    return(list(mean = values, variance = 0 * variances))
  }
  centre <- function(weights) sum(weights * values) / sum(weights)
  restricted_deviance <- function(log_between) {
    weights <- 1 / (variances + exp(log_between))
    sum(weights * (values - centre(weights))^2 - log(weights)) + log(sum(weights))
  }
  # The floor keeps the values apart where the groups seem alike. A slope on them then still has something to go by.
  least <- stats::median(variances) / 20
  between <- exp(stats::optimize(restricted_deviance, log(least + c(0, spread_of(values)^2)), tol = 1e-8)$minimum)
  weights <- 1 / (variances + between)
  kept <- between * weights
  list(mean = centre(weights) + kept * (values - centre(weights)), variance = kept * variances)
}

# `trials` has the groups' `n`, `mean` and `offset`, as a family's events do. Scoring finds each level's posterior
# mode, and the last line moves it to the mean.
shrink_events <- function(trials) {
  share <- (sum(trials$n * trials$mean) + 0.5) / (sum(trials$n) + 1)
  levels <- rep(stats::qlogis(share) - stats::weighted.mean(trials$offset, trials$n), length(trials$n))
  for (iteration in 1:30) {
    risk <- stats::plogis(levels + trials$offset)
    information <- trials$n * risk * (1 - risk)
    shrunk <- shrink_values(levels + trials$n * (trials$mean - risk) / information, 1 / information)
    step <- shrunk$mean - levels
    levels <- levels + pmin(pmax(step, -1), 1)
    if (max(abs(step)) < 1e-4) break
  }
  levels - information * (1 - 2 * risk) * shrunk$variance^2 / 2
}
