# The effect of two periods on the mean risk or rate. As in a panel, the treated groups' own events give their mean, and
# their baselines and the untreated change give what it would have been.

# A matrix of draws by treatments. `shift` is from weighting_shifts().
compare_treated_means <- function(fit, estimand, average, shift) {
  do.call(rbind, Map(function(problem, draws) {
    weights <- cell_weights(problem$cells, average)[, 2]
    vapply(seq_len(ncol(problem$treatment)), FUN.VALUE = numeric(length(draws)), function(k) {
      doses <- doses_given(problem)[, k]
      # Where the treatment fell, what was seen is the side with less of it.
      sides <- lapply(unique(sign(doses[doses != 0])), function(side) {
        counted <- weights * (sign(doses) == side)
        seed <- derived_seed(fit$settings$seed, draws[[1]] + 2 * k + (side > 0))
        means <- seen_and_untreated(fit, problem, draws, k, proportions(counted), shift[draws, , drop = FALSE], seed)
        means[, if (side > 0) 1:2 else 2:1] * sum(counted) / sum(weights[doses != 0])
      })
      means <- Reduce(`+`, sides)
      if (estimand$compares == "ratio") means[, 1] / means[, 2] else means[, 1] - means[, 2]
    })
  }, completed_problems(fit$data), draws_of_problems(fit)))
}

# Two columns of draws: the mean after, by `weights` that sum to one, as it was and without treatment `k`.
seen_and_untreated <- function(fit, problem, draws, k, weights, shift, seed) {
  family <- family_of(problem)
  after <- in_period(problem$cells, 2)
  risk <- min(sum(weights * after$mean), family$from_link(Inf))
  relative <- family$likelihood$relative_variance(after$mean, rep(risk, length(weights)))
  seen <- c(native_risks(family$sampled_as, risk, 1 / sum(relative * weights^2 / after$n), length(draws), seed))
  coefficients <- pooled_draws(fit, coefficients_of(fit, "change"))[draws, , drop = FALSE]
  # Only the modelled effect answers to its prior.
  if (!is.null(fit$prior$effect)) {
    effects <- coefficients[, colnames(problem$treatment)[[k]]] * sum(weights * doses_given(problem)[, k])
    return(cbind(seen, move_mean(family, seen, -effects, true_means(fit)[, 2], weights)))
  }
  untreated <- untreated_means(fit, problem, coefficients, k)
  shares <- proportions(weights * untreated$slopes)
  others <- cbind(1, doses_given(problem))
  others[, 1 + k] <- 0
  variance <- sum(shares^2 * untreated$variance) + sum(shares^2) * untreated$tau[draws]^2
  moves <- centre_columns(coefficients) %*% colSums(shares * untreated$design) + shift %*% colSums(shares * others) +
    sqrt(variance) * native_deviates(length(draws), seed, 1)
  # With no events before, the groups' own errors would take their mean to the edge of its range.
  expected <- sum(weights * untreated$means)
  limits <- family$from_link(family$to_link(expected) + c(-3, 3))
  centre <- min(max(expected + sum(weights * untreated$slopes * untreated$excess), limits[[1]]), limits[[2]])
  cbind(seen, move_mean(family, centre, c(moves), untreated$means, weights))
}

# For each group, its expected `means` after without the `treatments`, and their `slopes` on the link. Its own events
# put its baseline higher by an `excess`, with this `variance`. `tau` has the draws of an untreated group's.
untreated_means <- function(fit, problem, coefficients, treatments = TRUE) {
  family <- family_of(problem)
  untreated <- without_treatment(problem, treatments)
  design <- design_for(untreated, colnames(coefficients))
  nearest <- which.min(rowSums(abs(problem$treatment - untreated$treatment)))
  tau <- tau_draws(fit, "change")(nearest)
  levels <- fit$groups$baseline$mean + design %*% colMeans(coefficients)
  means <- means_at(problem, levels, c(-1, 1) * stats::median(tau))
  changes <- working_changes(fit, problem$cells)
  after <- true_means(fit)[, 2]
  slopes <- pmax(family$variance(after), 1e-12)
  list(
    means = means, slopes = pmax(family$variance(means), 1e-12), design = design, tau = tau,
    excess = (problem$cells$mean[, 2] - after) / slopes - changes$change + fit$groups$change$mean,
    variance = pmax(changes$variance - 1 / (problem$cells$n[, 2] * slopes), 0)
  )
}

# A weighted `mean` of the groups' `means`, once each of their levels has moved by `moves`. Unlike risks blunt the move.
move_mean <- function(family, mean, moves, means, weights) {
  blunting <- sum(weights * family$variance(means)) / max(family$variance(sum(weights * means)), .Machine$double.xmin)
  pmax(family$from_link(family$to_link(mean) + pmin(pmax(blunting * moves, -30), 30)), .Machine$double.xmin)
}

# The sampler's difference over all individuals, at the modelled effect. To first order, it grows with the effect at the
# mean slope of the link.
difference_over_all <- function(fit, estimand, average, shift) {
  variances <- family_of(fit$data)$variance(true_means(fit)[, 2])
  slope <- function(average) stats::weighted.mean(variances, cell_weights(fit$data$cells, average)[, 2])
  modelled <- pooled_draws(fit, variables_of(fit, estimand$component))
  shift * slope(average) + modelled * if (average == "individuals") 1 else slope(average) / slope("individuals")
}
