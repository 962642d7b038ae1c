# What the independent checks of the samplers (test-sampler-*.R) have in common.
# They see the package through hdid_fit() alone, and work in the data's own
# units, so they check its standardisation too.

# The chance that one expectation fails, over all that it compares, when the sampler is right.
# There are about 50, and every platform, and every change to the sampler, deals them new draws.
oracle_false_alarm <- 1e-4
oracle_batches <- 50

# Simulated groups, one row each. The signals are weak, so that no inclusion probability is near 0 or 1.
oracle_groups <- function(count, tau = 1, binary = TRUE) {
  groups <- data.frame(
    group = seq_len(count),
    age = stats::rnorm(count, 50, 8),
    score = stats::rnorm(count, -1, 0.2),
    region = factor(rep_len(c("east", "north", "west"), count))
  )
  age <- (groups$age - 50) / 8
  dose <- 0.4 * age + stats::rnorm(count)
  groups$treated <- if (binary) as.numeric(dose > 0) else 3 * dose + 10
  north <- groups$region == "north"
  groups$baseline <- 0.3 * age + 0.4 * north + 0.2 * dose + stats::rnorm(count, 0, tau)
  groups$change <- 0.5 * (dose > 0) + 0.3 * age - 0.4 * north + stats::rnorm(count, 0, tau)
  groups
}

# One row per group and period, with the true mean of each.
oracle_cells <- function(groups) {
  cells <- rbind(cbind(groups, period = 0), cbind(groups, period = 1))
  cells$truth <- cells$baseline + cells$period * cells$change
  cells
}

# The prior in the data's units. `before` and `after` are the groups' observed means.
# Columns are the intercept, the treatment and the covariates; `term` is 0 for the first two.
oracle_problem <- function(formula, groups, before, after, standardise = TRUE) {
  covariates <- stats::model.matrix(formula[-2], groups)
  x <- cbind(covariates[, 1, drop = FALSE], treated = groups$treated, covariates[, -1, drop = FALSE])
  centre <- function(values) if (standardise) mean(values) else 0
  spread <- function(values) if (standardise) stats::sd(values) else 1
  x_centre <- c(0, apply(x[, -1, drop = FALSE], 2, centre))
  list(
    x = sweep(x, 2, x_centre),
    x_centre = x_centre,
    x_scale = c(1, apply(x[, -1, drop = FALSE], 2, spread)),
    term = c(0, attr(covariates, "assign")),
    labels = labels(stats::terms(formula)),
    centre = c(centre(before), centre(after - before)),
    scale = c(spread(before), spread(after - before))
  )
}

# The names of a fit's coefficients: the baseline model's, then the change model's.
oracle_coefficient_names <- function(problem) {
  columns <- colnames(problem$x)
  c(sprintf("baseline[%s]", columns), sprintf(ifelse(columns == "treated", "effect[%s]", "change[%s]"), columns))
}

# A fit's draws as a matrix, one chain after another.
oracle_draws <- function(fit) {
  matrix(fit$draws, ncol = dim(fit$draws)[[3]], dimnames = list(NULL, dimnames(fit$draws)[[3]]))
}

# The mean of each column, with its Monte Carlo error by batch means.
oracle_means <- function(draws) {
  batch <- ceiling(seq_len(nrow(draws)) * oracle_batches / nrow(draws))
  means <- rowsum(draws, batch) / tabulate(batch)
  list(value = colMeans(draws), error = apply(means, 2, stats::sd) / sqrt(oracle_batches))
}

# Means and variances. An indicator's variance says nothing that its mean does not.
oracle_moments <- function(draws) {
  continuous <- draws[, !startsWith(colnames(draws), "in_"), drop = FALSE]
  squares <- sweep(continuous, 2, colMeans(continuous))^2
  colnames(squares) <- paste("variance of", colnames(squares))
  oracle_means(cbind(draws, squares))
}

# The reported inclusion probabilities, named as their indicators are.
oracle_inclusion <- function(fit) {
  models <- c("baseline", "change", "exposure")
  values <- unlist(fit$inclusion[models], use.names = FALSE)
  stats::setNames(values, sprintf("in_%s[%s]", rep(models, each = nrow(fit$inclusion)), fit$inclusion$term))
}

# `z` holds named differences, each divided by its Monte Carlo error, which has `df` degrees of freedom.
expect_only_chance <- function(z, df = oracle_batches - 1, label = "") {
  limit <- stats::qt(1 - oracle_false_alarm / (2 * length(z)), df)
  beyond <- z[is.na(z) | abs(z) > limit]
  testthat::expect(
    length(z) > 0 && length(beyond) == 0,
    sprintf(
      "%s More than %.1f Monte Carlo errors away: %s.",
      label, limit, paste(sprintf("%s (%.1f)", names(beyond), beyond), collapse = ", ")
    )
  )
}

# `reference` is list(value, error), named as by oracle_moments().
expect_same_posterior <- function(fit, reference) {
  wanted <- names(reference$value)
  draws <- oracle_draws(fit)
  ours <- oracle_moments(draws[, intersect(colnames(draws), wanted), drop = FALSE])
  error <- stats::setNames(sqrt(ours$error[wanted]^2 + reference$error^2), wanted)
  # The reported probabilities are averages of conditional ones, so they are no noisier than the indicators.
  reported <- oracle_inclusion(fit)
  reported <- reported[intersect(names(reported), wanted)]
  z <- c(
    (reference$value - ours$value[wanted]) / error,
    reported = (reference$value[names(reported)] - reported) / error[names(reported)]
  )
  expect_only_chance(z, label = sprintf("%s, %s sampler.", fit$method$name, fit$settings$sampler))
}

# The scores on which log tau_change is linear, as the technical vignette gives them, named as their slopes are.
oracle_tau_scores <- function(treated) {
  if (length(unique(treated)) == 2) {
    return(cbind("log_tau_slope[treated]" = treated - mean(treated)))
  }
  distance <- treated - stats::median(treated)
  distance <- pmax(-1000, pmin(1000, distance / stats::median(abs(distance[distance != 0]))))
  scores <- cbind("log_tau_slope[treated]" = asinh(distance) / 2, "log_tau_curve[treated]" = log(1 + distance^2) / 2)
  sweep(scores, 2, colMeans(scores))
}

oracle_arms <- function(treated) {
  if (length(unique(treated)) == 2) treated + 1 else rep(1, length(treated))
}

# The slow checks take these `usual` designs, and the `others` too under `tools/test --all`.
designs_to_check <- function(usual, others) {
  if (nzchar(Sys.getenv("HDID_ALL_DESIGNS"))) union(usual, others) else usual
}
