# hdid_groups() for two periods.

two_period_groups <- function(fit, level) {
  level <- check_number(level, "level", max = 0.997)
  data <- fit$data
  cells <- data$cells
  list2DF(c(
    list(group = cells$groups, n_before = raw_cells(cells)$n[, 1], n_after = raw_cells(cells)$n[, 2]),
    if (!is.null(data$roles$id)) list(n_both = seen_twice(data)),
    list(mean_before = cells$mean[, 1], mean_after = cells$mean[, 2]),
    group_columns(fit, "baseline", level),
    group_columns(fit, "change", level)
  ))
}

group_columns <- function(fit, component, level) {
  posterior <- fit$groups[[component]]
  limits <- lapply(tail_probabilities(level), group_quantile, quantiles = posterior$quantiles)
  columns <- c(list(observed_values(fit$data, component), posterior$mean, posterior$sd), limits)
  stats::setNames(columns, paste0(component, c("_raw", "", "_sd", "_low", "_high")))
}

# Linear in the normal score, which is exact for a normal posterior.
group_quantile <- function(probability, quantiles) {
  position <- stats::approx(group_quantile_scores, seq_along(group_quantile_scores), stats::qnorm(probability))$y
  share <- position - floor(position)
  (1 - share) * quantiles[, floor(position)] + share * quantiles[, ceiling(position)]
}

# The groups' observed baselines or changes, on the scale of the model.
observed_values <- function(data, component) {
  observed <- family_of(data)$likelihood$observed(data$cells)
  if (component == "baseline") observed[, 1] else change_in(observed)
}
