# The draws of a panel's parameters that a fit stores, as the native code reads them.

# Until 0.2.0 each group had a level of its own, and there was no momentum, spread, jump or shift.
has_own_levels <- function(posterior) {
  is.null(posterior$units$spread)
}

# The sd of such a level, in working units, unless adoption was randomised. On the identity's scale it is flat.
own_level_sd <- function(data) {
  if (family_of(data)$has_variance) 1e6 else 3
}

# `problem` is the posterior's panel_problem().
stored_parameters <- function(posterior, problem) {
  parameters <- posterior$states$parameters
  if (!has_own_levels(posterior)) {
    return(parameters)
  }
  randomised <- posterior$data$randomised
  periods <- length(problem$gaps)
  present <- problem$rules$present[problem$column_term]
  fixed <- sum(present[seq_len(length(problem$fixed) / problem$groups)])
  scales <- 3 + randomised + (problem$effects > 0)
  size <- scales + periods * (4 + fixed) + problem$effects + sum(present) - fixed + problem$groups + 1
  old <- matrix(parameters, size)
  step <- problem$prior$step * exp(old[1, ])
  path <- function(number) old[scales + (number - 1) * periods + seq_len(periods), , drop = FALSE]
  c(rbind(
    walk = step * cos(old[2, ]), passing = step * sin(old[2, ]) / (old[3, ] * sqrt(2)), rho = 1 - old[3, ]^2,
    momentum = 0, own_level = if (randomised) problem$prior$level * exp(old[4, ]) else own_level_sd(posterior$data),
    deviation = if (problem$effects > 0) problem$prior$step * exp(old[scales, ]) else 0, noise = 1,
    jumps = matrix(0, 4 + 2 * periods, ncol(old)), skew = path(2), period = path(1),
    course_of_level = matrix(0, periods, ncol(old)), old[-seq_len(scales + 2 * periods), , drop = FALSE]
  ))
}
