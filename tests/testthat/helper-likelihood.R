# Groups' likelihoods from dense matrices and brute force, sharing no code with the package's.

log_dmvnorm <- function(errors, covariance) {
  root <- chol(covariance)
  -sum(log(diag(root))) - (length(errors) * log(2 * pi) + sum(backsolve(root, errors, transpose = TRUE)^2)) / 2
}

# For a fit of `~ x1` with the treatment `arm` and one tau: each draw's means and sds of a clinic's baseline and change.
clinic_population <- function(fit, clinic) {
  draws <- as.data.frame(fit)
  line <- function(model, slope) {
    draws[[paste0(model, "[(Intercept)]")]] + draws[[slope]] * (clinic$arm[[1]] == "new") +
      draws[[paste0(model, "[x1]")]] * clinic$x1[[1]]
  }
  data.frame(
    baseline = line("baseline", "baseline[arm]"), change = line("change", "effect[arm]"),
    draws[c("tau_baseline", "tau_change")]
  )
}

# Of means in the periods `after` (0 or 1), whose sampling errors have the covariance `sampling`.
dense_log_density <- function(means, after, sampling, draw) {
  covariance <- draw$tau_baseline^2 + draw$tau_change^2 * outer(after, after) + sampling
  log_dmvnorm(means - draw$baseline - draw$change * after, covariance)
}

fit_arms <- function(formula = y ~ x1, data = reading_data(), method = "full", ..., draws = 500,
                     prior = hdid_prior(tau_spread = 0)) {
  quietly(fit_for_reading(
    formula, "arm", data,
    treated = "new", method = method, prior = prior, chains = 2, draws = draws, cores = 1, ...
  ))
}

# One stored draw of a panel without covariates, with evenly spaced periods and at most one common effect.
stored_panel_draw <- function(fit, draw) {
  periods <- length(fit$data$time)
  effects <- as.integer(fit$data$effect == "constant")
  sizes <- c(
    scales = 3 + fit$data$randomised + effects, period = periods, skew = periods, courses = 2 * periods,
    effect = effects, volatility = length(fit$position), tails = 1
  )
  values <- matrix(fit$posterior$states$parameters, sum(sizes))[, draw]
  stored <- split(values, factor(rep(names(sizes), sizes), names(sizes)))
  prior <- panel_problem(fit$posterior)$prior
  at <- stored$scales
  step <- prior$step * exp(at[[1]])
  time <- seq_len(periods) - 1
  passing <- step * sin(at[[2]]) / (at[[3]] * sqrt(2))
  treated <- fit$data$treatment
  list(
    shocks = (step * cos(at[[2]]))^2 * outer(time, time, pmin) + tcrossprod(matrix(stored$courses, periods)) +
      passing^2 * (1 - at[[3]]^2)^abs(outer(time, time, "-")),
    period = stored$period - sum(stored$effect) * colMeans(treated), effect = sum(stored$effect), skew = stored$skew,
    level = prior$level * if (fit$data$randomised) exp(at[[4]]) else 1, df = stored$tails^-2,
    deviation = effects * prior$step * exp(at[[length(at)]])
  )
}

# Of a group's `means` in the periods `seen`, with the sampling variances `noise`.
dense_panel_density <- function(fit, draw, means, seen, treated, noise, points = 400) {
  stored <- stored_panel_draw(fit, draw)
  unit <- fit$posterior$units$step
  contrasts <- if (fit$data$randomised) diag(sum(seen)) else diff(diag(sum(seen)))
  contrasts <- contrasts %*% diag(length(seen))[seen, ]
  # Evenly spaced normal scores reach the far tail of the volatility.
  scores <- seq(-6, 6, length.out = points)
  squares <- stored$df / stats::qchisq(stats::pnorm(scores), stored$df)
  densities <- vapply(squares, function(square) {
    centre <- stored$period + stored$effect * treated + (square - 1) * stored$skew
    covariance <- square * stored$shocks + stored$deviation^2 * outer(treated, treated) +
      fit$data$randomised * stored$level^2
    exp(log_dmvnorm(
      contrasts %*% (means - fit$posterior$units$centre - unit * centre),
      contrasts %*% (unit^2 * covariance + diag(noise, length(seen))) %*% t(contrasts)
    ))
  }, 0)
  stats::weighted.mean(densities, stats::dnorm(scores))
}
