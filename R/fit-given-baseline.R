# What a group's observed baseline says of the error in its observed change. Under `assignment = "outcomes"` the change
# model already has that baseline, so its residuals and replicates must be taken given it.

# `before` are the observed levels, `variances` their sampling variances in both periods, and `of_change` that of their
# difference. Gives the `shift` in the mean of each observed change and the `variance` that this takes from it; and the
# `mean` and `sd` of the true `baseline`. Under the other assumption, the first two are zero.
given_baseline <- function(fit, before, variances, of_change = rowSums(variances)) {
  if (is.null(fit$data[["baseline"]])) {
    return(list(shift = 0, variance = 0))
  }
  coefficients <- colMeans(pooled_draws(fit, coefficients_of(fit, "baseline")))
  expected <- drop(design_for(fit$data, names(coefficients)) %*% coefficients)
  between <- mean(fit$draws[, , tau_of(fit, "baseline")]^2)
  total <- between + variances[, 1]
  # Individuals who are seen twice make the change less variable than the sum of the two, and tie it less.
  covariance <- pmin(pmax((variances[, 2] - variances[, 1] - of_change) / 2, -variances[, 1]), 0)
  list(
    shift = covariance / total * (before - expected), variance = pmin(covariance^2 / total, of_change),
    baseline = list(
      mean = expected + between / total * (before - expected), sd = sqrt(between * variances[, 1] / total)
    )
  )
}

# The same, for the levels as observed_values() gives them.
given_observed_baseline <- function(fit, cells = fit$data$cells) {
  family <- family_of(fit$data)
  variances <- if (!family$has_variance) {
    family$likelihood$level_variance(cells)
  } else if (has_unknown_sd(cells)) {
    mean(noise_rates(fit)) / cells$n
  } else {
    rep(colSums(cells$ss) / pmax(colSums(cells$n - 1), 1), each = nrow(cells$n)) / cells$n
  }
  given_baseline(fit, family$likelihood$observed(cells)[, 1], variances, sampling_variance(fit))
}

# Where the cells have no sd: draws of the sampling variance of a cell of size 1.
noise_rates <- function(fit) {
  c(fit$draws[, , tau_of(fit, "noise")])^2 * stats::median(fit$data$cells$n)
}
