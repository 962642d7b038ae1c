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
  problem <- panel_problem(fit$posterior)
  periods <- length(fit$data$time)
  sizes <- c(
    walk = 1, passing = 1, rho = 1, momentum = 1, level = 1, deviation = 1, noise = 1, jump_sds = 2, leans = 2,
    chances = 2 * periods, skew = periods, period = periods, courses = 3 * periods,
    cluster_skew = periods * !is.null(problem$nesting), effect = problem$effects,
    volatility = problem$groups, tails = 1, shifts = periods * length(problem$cohorts$dose),
    drift = if (is.null(problem$nesting)) 0 else problem$nesting$count + 6
  )
  stored <- split(matrix(fit$posterior$states$parameters, sum(sizes))[, draw], rep(names(sizes), sizes))
  time <- seq_len(periods)
  # How each period answers each shock of an autoregression that starts in the period `first`.
  answers <- function(sd, kept, first) {
    sds <- sd * problem$prior$spread * ifelse(time == first, 1, sqrt(1 - kept^2)) * (time >= first)
    outer(time, time, function(t, s) (t >= s) * kept^abs(t - s) * sds[s])
  }
  covariance <- function(loadings, walk, passing) {
    tcrossprod(cbind(
      apply(answers(walk, stored$momentum, 2), 2, cumsum), answers(passing, stored$rho, 1),
      matrix(stored$courses, periods) %*% diag(loadings, 3)
    ))
  }
  drift <- stored$drift
  step <- problem$prior$step
  shifts <- rbind(0, matrix(as.double(stored$shifts), ncol = periods, byrow = TRUE))
  chances <- c(t(matrix(stored$chances, 2)))
  list(
    shocks = covariance(1, stored$walk, stored$passing), cluster_volatility = drift[-(1:5)],
    drift = if (!is.null(drift)) covariance(drift[1:3], drift[[4]] * step, drift[[5]] * step),
    level = stored$level, df = stored$tails^-2, deviation = stored$deviation,
    period = stored$period - sum(stored$effect) * colMeans(fit$data$treatment), effect = sum(stored$effect),
    skew = stored$skew, cluster_skew = stored$cluster_skew,
    shifts = shifts[problem$cohorts$of_group[fit$position] + 1, ],
    # No jump, then a break in each period, and then a wild cell in each.
    jumps = list(
      chances = c(1 - sum(chances), chances), leans = c(0, rep(stored$leans, each = periods)),
      paths = cbind(0, outer(time, time, ">=") * stored$jump_sds[[1]], diag(stored$jump_sds[[2]], periods))
    )
  )
}

# Of a group's `means` in the periods `seen`, with the sampling variances `noise`. It has the shift of the group `like`.
dense_panel_density <- function(fit, draw, like, means, seen, noise, points = 100) {
  stored <- stored_panel_draw(fit, draw)
  unit <- fit$posterior$units$step
  treated <- fit$data$treatment[like, ]
  errors <- (means - fit$posterior$units$centre) / unit - stored$period - stored$effect * treated -
    stored$shifts[like, ]
  fixed <- stored$deviation^2 * outer(treated, treated) + stored$level^2 + diag(noise / unit^2, length(seen))
  # Evenly spaced normal scores reach the far tail of the volatility.
  scores <- seq(-6, 6, length.out = points)
  squares <- stored$df / stats::qchisq(stats::pnorm(scores), stored$df)
  densities <- outer(squares, seq_along(stored$jumps$chances), Vectorize(function(square, jump) {
    path <- stored$jumps$paths[, jump]
    covariance <- square * stored$shocks + fixed + tcrossprod(path)
    centre <- (square - 1) * stored$skew + stored$jumps$leans[[jump]] * path
    exp(log_dmvnorm((errors - centre)[seen], covariance[seen, seen]))
  }))
  stats::weighted.mean(densities %*% stored$jumps$chances, stats::dnorm(scores)) / unit^sum(seen)
}
