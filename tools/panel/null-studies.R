# Studies in which the treatment does nothing, fitted by hdid and by the plain contrast.
#
# A study has `y`, a matrix of groups by periods, and each group's first treated period, `adoption` (Inf for never).
# To be fitted as counts or proportions it has the matrices `events` and `n` too.

estimator_arguments <- list(
  unknown = list(), outcomes = list(assignment = "outcomes"), traits = list(assignment = "traits"),
  trends = list(trends = TRUE)
)

family_formulas <- list(gaussian = y ~ 1, binomial = cbind(events, n - events) ~ 1, poisson = events ~ offset(log(n)))

study_rows <- function(study) {
  rows <- data.frame(group = c(row(study$y)), period = c(col(study$y)), adoption = study$adoption)
  cbind(rows, lapply(Filter(is.matrix, study), c))
}

# Callaway and Sant'Anna's simple aggregate against the groups not yet treated, with the usual interval from each
# group's influence. It uses no code of hdid's.
plain_contrast <- function(y, adoption, weights = rep(1, nrow(y))) {
  cells <- crossed(cohort = unique(adoption), period = seq_len(ncol(y)))
  cells <- cells[cells$period >= cells$cohort, ]
  parts <- mapply(cohort = cells$cohort, period = cells$period, function(cohort, period) {
    change <- y[, period] - y[, cohort - 1]
    sides <- prop.table(weights * cbind(adoption == cohort, adoption > period), 2)
    means <- colSums(sides * change)
    c(means[[1]] - means[[2]], (sides * outer(change, means, "-")) %*% c(1, -1))
  })
  totals <- parts %*% prop.table(vapply(cells$cohort, function(cohort) sum(weights[adoption == cohort]), 0))
  totals[[1]] + c(estimate = 0, low = -1, high = 1) * stats::qnorm(0.975) * sqrt(sum(totals[-1]^2))
}

fit_null_study <- function(study, estimator, family) {
  fit <- do.call(short_fit, c(
    list(family_formulas[[family]], quote(study_rows(study)), family = family), estimator_arguments[[estimator]]
  ))
  effect <- hdid::hdid_effects(fit, scale = "difference")
  contrast <- if (family == "gaussian") {
    plain_contrast(study$y, study$adoption)
  } else {
    plain_contrast(study$events / study$n, study$adoption, rowMeans(study$n))
  }
  c(estimate = effect$estimate, low = effect$conf.low, high = effect$conf.high, contrast = contrast)
}

# The runs of each estimator that `reps` names, and of the contrast, all on the studies that `draw()` makes.
run_null_studies <- function(name, draw, reps, family = "gaussian") {
  runs <- Map(estimator = names(reps), count = reps, function(estimator, count) {
    replicate_named(paste0(name, ", ", estimator), count, function() fit_null_study(draw(), estimator, family), name)
  })
  runs <- Filter(length, runs)
  if (length(runs) > 0) {
    runs$contrast <- runs[[1]]
    runs$contrast[c("estimate", "low", "high")] <- runs[[1]][paste0("contrast.", c("estimate", "low", "high"))]
  }
  runs
}

summarise_null_runs <- function(runs) {
  do.call(rbind, Map(estimator = names(runs), run = runs, function(estimator, run) {
    coverage <- mean(run$low <= 0 & 0 <= run$high)
    data.frame(
      estimator = estimator, reps = nrow(run), coverage = coverage, coverage_mcse = share_error(coverage, nrow(run)),
      bias = mean(run$estimate), rmse = sqrt(mean(run$estimate^2)), width = mean(run$high - run$low),
      error_ratio(run$estimate, run$contrast.estimate)
    )
  }))
}
