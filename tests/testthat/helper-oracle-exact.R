# The posterior of a small problem whose sampling variances are known, with no
# simulation: a sum over every model, and quadrature over the taus and the slab
# precisions. Given those, the groups' means are a normal linear model.

# The t slab as a mixture of normals, by the trapezium rule in the log precision.
exact_slab <- function(slab, df) {
  if (df > 1e5) {
    return(list(sd = slab, weight = 1))
  }
  precision <- exp(seq(-5.4, 1.8, by = 0.6))
  weight <- precision * stats::dgamma(precision, df / 2, df / 2)
  list(sd = slab / sqrt(precision), weight = weight / sum(weight))
}

# The states of one term in one model: out, or in with one slab sd for each of its columns.
exact_term_states <- function(columns, inclusion, spike, slab) {
  nodes <- as.matrix(expand.grid(rep(list(seq_along(slab$sd)), columns)))
  inside <- lapply(seq_len(nrow(nodes)), function(i) {
    list(inside = 1, sd = slab$sd[nodes[i, ]], weight = inclusion * prod(slab$weight[nodes[i, ]]))
  })
  c(list(list(inside = 0, sd = rep(spike, columns), weight = 1 - inclusion)), inside)
}

# The states of one model: every combination of its terms' states. A term of inclusion NA is kept.
exact_model_states <- function(problem, prior) {
  states <- list(list(inside = NULL, sd = c(100, 100), weight = 1))
  for (term in seq_along(problem$labels)) {
    columns <- sum(problem$term == term)
    options <- if (is.na(prior$inclusion[[term]])) {
      list(list(inside = NULL, sd = rep(100, columns), weight = 1))
    } else {
      exact_term_states(columns, prior$inclusion[[term]], prior$spike, exact_slab(prior$slab, prior$df))
    }
    states <- exact_combine(states, options)
  }
  states
}

exact_join <- function(first, second, weight = first$weight * second$weight) {
  list(inside = c(first$inside, second$inside), sd = c(first$sd, second$sd), weight = weight)
}

exact_combine <- function(firsts, seconds) {
  unlist(lapply(firsts, function(first) lapply(seconds, exact_join, first = first)), recursive = FALSE)
}

# The states of both models, with the coefficients' prior means and sds in the data's units.
exact_states <- function(problem, prior, shared) {
  states <- exact_model_states(problem, prior)
  states <- if (shared) lapply(states, function(s) exact_join(s, s, s$weight)) else exact_combine(states, states)
  size <- ncol(problem$x)
  lapply(states, function(state) {
    state$sd <- state$sd * as.vector(outer(1 / problem$x_scale, problem$scale))
    state$mean <- replace(numeric(2 * size), c(1, size + 1), problem$centre)
    if (!is.null(prior$effect)) {
      state$mean[[size + 2]] <- prior$effect[[1]]
      state$sd[[size + 2]] <- prior$effect[[2]]
    }
    state
  })
}

# The likelihood of the coefficients given the taus, from the means before and then the means after.
# `problem$background`, if any, is the covariance that further, standardised, terms of known prior add to each model.
exact_likelihood <- function(problem, means, noise, tau) {
  design <- kronecker(rbind(c(1, 0), c(1, 1)), problem$x)
  groups <- nrow(problem$x)
  of_change <- rep_len(tau[[2]] * if (is.null(problem$tau_ratio)) 1 else problem$tau_ratio, groups)^2
  covariance <- kronecker(matrix(tau[[1]]^2, 2, 2), diag(groups)) + diag(noise + c(numeric(groups), of_change))
  if (!is.null(problem$background)) {
    covariance <- covariance + kronecker(problem$scale[[1]]^2 + diag(c(0, problem$scale[[2]]^2)), problem$background)
  }
  root <- chol(covariance)
  design <- backsolve(root, design, transpose = TRUE)
  means <- backsolve(root, means, transpose = TRUE)
  list(gram = crossprod(design), score = crossprod(design, means), log = -sum(log(diag(root))) - sum(means^2) / 2)
}

# One state's log weight, then the first and second moments of the coefficients. `shift` undoes the centring.
exact_conditional <- function(state, likelihood, shift) {
  root <- chol(likelihood$gram + diag(1 / state$sd^2))
  variance <- chol2inv(root)
  score <- likelihood$score + state$mean / state$sd^2
  mean <- variance %*% score
  log_weight <- likelihood$log + log(state$weight) - sum(log(state$sd * diag(root))) +
    (sum(score * mean) - sum((state$mean / state$sd)^2)) / 2
  mean <- shift %*% mean
  c(log_weight, mean, mean^2 + rowSums((shift %*% variance) * shift))
}

# The same for one pair of taus, summed over the states, with the taus and indicators added.
exact_given_taus <- function(tau, problem, means, noise, states) {
  size <- ncol(problem$x)
  shift <- kronecker(diag(2), diag(size) - outer(seq_len(size) == 1, problem$x_centre))
  likelihood <- exact_likelihood(problem, means, noise, tau)
  terms <- vapply(states, exact_conditional, numeric(1 + 4 * size), likelihood, shift)
  terms[1, ] <- terms[1, ] + sum(stats::dt(tau / problem$scale, 3, log = TRUE))
  indicators <- do.call(cbind, lapply(states, `[[`, "inside"))
  c(exact_average(rbind(terms, indicators)), tau, tau^2)
}

# Columns of (log weight, values) become one such column.
exact_average <- function(terms) {
  weight <- exp(terms[1, ] - max(terms[1, ]))
  c(max(terms[1, ]) + log(sum(weight)), terms[-1, , drop = FALSE] %*% weight / sum(weight))
}

# The integrand is smooth and even in each tau, so the midpoint rule needs few points.
# With `spread`, the arms of a treatment with two values have taus of their own.
exact_posterior <- function(problem, means, noise, prior, shared, spread = 0) {
  steps <- (seq_len(20) - 0.5) * 0.6 / sqrt(nrow(problem$x))
  taus <- expand.grid(steps * problem$scale[[1]], steps * problem$scale[[2]])
  states <- exact_states(problem, prior, shared)
  given_slope <- function(slope) {
    problem$tau_ratio <- if (slope != 0) exp(slope * c(oracle_tau_scores(problem$x[, "treated"] > 0)))
    values <- exact_average(apply(unname(as.matrix(taus)), 1, exact_given_taus, problem, means, noise, states))
    c(values[[1]] + if (slope != 0) stats::dnorm(slope, 0, spread, log = TRUE) else 0, values[-1], slope, slope^2)
  }
  slopes <- if (spread > 0) spread * seq(-4.25, 4.25, 0.5) else 0
  values <- exact_average(sapply(slopes, given_slope))[-1]
  coefficients <- oracle_coefficient_names(problem)
  selected <- problem$labels[!is.na(prior$inclusion)]
  taus <- c("tau_baseline", "tau_change")
  names(values) <- c(
    coefficients, paste("variance of", coefficients),
    sprintf("in_baseline[%s]", selected), sprintf("in_change[%s]", selected), taus, paste("variance of", taus),
    "log_tau_slope[treated]", "variance of log_tau_slope[treated]"
  )
  taus <- c(taus, "log_tau_slope[treated]")
  variances <- paste("variance of", c(coefficients, taus))
  values[variances] <- values[variances] - values[c(coefficients, taus)]^2
  list(value = values[spread > 0 | !grepl("log_tau", names(values))], error = 0)
}

# Ten million individuals a cell fix its variance, and their large sd leaves noise in its mean.
exact_example <- function(count = 24, tau = 1, noise = c(0.05, 0.8)) {
  withr::local_seed(1)
  groups <- oracle_groups(count, tau, binary = FALSE)
  cells <- oracle_cells(groups)
  noise <- stats::runif(nrow(cells), noise[[1]], noise[[2]])
  cells$y <- 100 + 5 * stats::rnorm(nrow(cells), cells$truth, sqrt(noise))
  cells$noise <- 25 * noise
  cells$n <- 1e7
  cells$sd <- sqrt(cells$noise * cells$n)
  list(groups = groups, cells = cells)
}

exact_answer <- function(example, formula, settings, shared = FALSE, background = NULL) {
  cells <- example$cells
  problem <- oracle_problem(formula, example$groups, cells$y[cells$period == 0], cells$y[cells$period == 1])
  exact_posterior(c(problem, list(background = background)), cells$y, cells$noise, settings, shared)
}

exact_fit <- function(example, formula, treatment = "treated", draws = 40000, ...) {
  suppressMessages(hdid_fit(
    formula, example$cells, "group", "period", treatment,
    n = "n", sd = "sd", chains = 2, draws = draws, seed = 1, cores = 2, ...
  ))
}
