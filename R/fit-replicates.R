# Changes simulated from a fit of two periods.

# For posterior_predict().
two_period_replicates <- function(fit, count, seed) {
  # One replicate alone would lose its dimensions.
  replicated <- with_own_seed(seed, replicate_changes(fit, max(count, 2)))[, seq_len(count), drop = FALSE]
  observed <- stats::setNames(observed_values(fit$data, "change"), group_names(fit$data$cells$groups))
  list(observed = observed, replicated = replicated)
}

# A matrix of observed changes, groups by replications.
replicate_changes <- function(fit, replications) {
  draws <- sample.int(prod(dim(fit$draws)[1:2]), replications, replace = TRUE)
  family <- family_of(fit$data)
  change <- replicate_latent_values(fit, "change", draws)
  given <- given_observed_baseline(fit)
  deviates <- function() stats::rnorm(length(change))
  if (family$has_variance) {
    return(change + given$shift + sqrt(sampling_variance(fit) - given$variance) * deviates())
  }
  observe <- function(levels, period) family$likelihood$replicate(levels, fit$data$cells, period)
  if (!is.null(given$baseline)) {
    after <- observe(given$baseline$mean + given$baseline$sd * deviates() + change, 2)
    return(matrix(after - observed_values(fit$data, "baseline"), nrow(change)))
  }
  baseline <- replicate_latent_values(fit, "baseline", draws)
  matrix(observe(baseline + change, 2) - observe(baseline, 1), nrow(change))
}

replicate_latent_values <- function(fit, component, draws) {
  coefficients <- pooled_draws(fit, coefficients_of(fit, component))[draws, , drop = FALSE]
  expected <- tcrossprod(design_for(fit$data, colnames(coefficients)), coefficients)
  tau <- vapply(seq_len(nrow(expected)), tau_draws(fit, component, draws = draws), numeric(length(draws)))
  expected + t(tau) * stats::rnorm(length(expected))
}
