# From the model's effect to a mean over individuals or over groups. The model weights each group's change by its
# precision. Any other weights add to its effect a contrast of the residuals, which in least squares is independent of
# that effect, and which has mean zero unless the effect depends on the groups' sizes.

# A matrix of draws by what is added: to the untreated change, and then to each treatment's effect.
weighting_shifts <- function(fit, average) {
  data <- fit$data
  coefficients <- pooled_draws(fit, coefficients_of(fit, "change"))
  design <- cbind(1, doses_given(data))
  sizes <- cbind(raw_cells(data$cells)$n, mass_of(data$cells))
  if (all(apply(sizes, 2, spread_of) <= 1e-9 * sizes[1, ])) {
    return(matrix(0, nrow(coefficients), ncol(design)))
  }
  tau_squared <- rep_len(mean_tau_squared(fit), nrow(sizes))
  # The uncertainty in tau gives the contrast its tails.
  relative <- nrow(coefficients) * proportions(c(fit$draws[, , tau_of(fit, "change")])^2)
  deviates <- matrix(native_deviates(length(relative) * ncol(design), fit$settings$seed, 1), length(relative))
  do.call(rbind, Map(function(problem, draws) {
    changes <- working_changes(fit, problem$cells)
    wanted <- regression_weights(design, averaging_weights(problem, average))
    modelled <- regression_weights(design, 1 / (tau_squared + changes$variance))
    contrasts <- wanted - modelled
    columns <- design_for(problem, colnames(coefficients))
    # The wanted weights balance the controls by themselves.
    removed <- wanted %*% replace(columns, colnames(columns)[col(columns)] == balance_name, 0) - modelled %*% columns
    explained <- tcrossprod(coefficients[draws, ], removed)
    each_draw <- function(values) rep(values, each = length(draws))
    variance <- outer(relative[draws], c(contrasts^2 %*% tau_squared)) + each_draw(contrasts^2 %*% changes$variance)
    each_draw(contrasts %*% changes$change) - explained + sqrt(variance) * deviates[draws, ]
  }, completed_problems(data), draws_of_problems(fit)))
}

averaging_weights <- function(problem, average) {
  balanced <- average == "groups" && !is.null(problem[["balance"]])
  if (balanced) relative_weights(problem$cells) else cell_weights(problem$cells, average)[, 2]
}

# The matrix whose product with the groups' changes is their weighted regression on `design`.
regression_weights <- function(design, weights) {
  decomposition <- qr(sqrt(weights) * design, tol = 0)
  backsolve(qr.R(decomposition), t(qr.Q(decomposition) * sqrt(weights)))
}

# Each group's observed `change` on the scale of the link, and its sampling `variance`. For events they are linear
# about the estimated means, since the logarithm of a few events is biased.
working_changes <- function(fit, cells) {
  family <- family_of(fit$data)
  if (family$has_variance) {
    given <- given_observed_baseline(fit, cells)
    return(list(change = change_in(cells$mean) - given$shift, variance = sampling_variance(fit) - given$variance))
  }
  means <- true_means(fit)
  slopes <- pmax(family$variance(means), 1e-12)
  errors <- (cells$mean - means) / slopes
  variances <- 1 / (cells$n * slopes)
  given <- given_baseline(fit, fit$groups$baseline$mean + errors[, 1], variances)
  change <- fit$groups$change$mean + change_in(errors) - given$shift
  list(change = change, variance = rowSums(variances) - given$variance)
}

# Groups by periods: the means at the estimated levels.
true_means <- function(fit) {
  matrix(means_at(fit$data, fit$groups$baseline$mean + cbind(0, fit$groups$change$mean)), ncol = 2)
}

# The mean at each of these `levels`, over the case mix and over equally likely `shocks`.
means_at <- function(data, levels, shocks = 0) {
  mix <- if (is.null(data$cells$mix)) 0 else data$cells$mix
  rowMeans(family_of(data)$from_link(outer(c(levels), c(outer(mix, shocks, "+")), "+")))
}
