# One check of all the leads of an event study, and the drift that it could have missed.

lead_check_power <- 0.8

# `leads` are rows of panel_estimand(), at these `distances` from their reference. `horizon` is from mean_horizon().
check_of_leads <- function(leads, distances, level, horizon) {
  test <- lead_test(leads)
  drift <- detectable_drift(test$errors, test$spread, distances, stats::quantile(test$by_chance, level, names = FALSE))
  list2DF(c(test[c("count", "statistic", "p.value")], list(drift = drift, bias = drift * horizon)))
}

# The largest lead in standard deviations, beside the largest that each draw's `errors` give `by_chance`.
lead_test <- function(leads) {
  errors <- rep(leads$estimate, each = nrow(leads$draws)) - leads$draws
  spread <- apply(errors, 2, stats::sd)
  by_chance <- largest_score(errors, spread)
  statistic <- largest_score(t(leads$estimate), spread)
  list(
    count = length(leads$key), statistic = statistic, errors = errors, spread = spread, by_chance = by_chance,
    p.value = (1 + sum(by_chance >= statistic)) / (1 + length(by_chance))
  )
}

# A steady drift moves each lead in proportion to its `distance` from the reference.
detectable_drift <- function(errors, spread, distance, critical) {
  shortfall <- function(drift) {
    mean(largest_score(errors + rep(drift * distance, each = nrow(errors)), spread) > critical) - lead_check_power
  }
  if (shortfall(0) >= 0) {
    return(0)
  }
  enough <- (critical + 3) * min(spread / abs(distance))
  stats::uniroot(shortfall, c(0, enough), extendInt = "upX", tol = enough * 1e-4)$root
}
