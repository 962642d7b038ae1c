# The estimators that the table compares. Each gives an estimate and the limits of its 95% interval.

hdid_estimate <- function(rows, case, prior) {
  force(rows)
  fit <- suppressMessages(suppressWarnings(hdid::hdid_fit(
    case$formula, rows, "group", "period", "treatment",
    id = case$id, prior = prior, chains = 1, draws = 2000, warmup = 300, cores = 1
  )))
  c(coef(fit)[["treatment"]], confint(fit, "treatment"))
}

has_covariate <- function(case) {
  "x" %in% all.vars(case$formula)
}

# On the groups' changes, with HC2 errors and Bell and McCaffrey's degrees of freedom. A patient's covariate is first
# taken out by its slope within cells.
least_squares_estimate <- function(rows, case) {
  if (has_covariate(case)) {
    within <- rows$x - ave(rows$x, rows$cell)
    rows$y <- rows$y - rows$x * sum(within * rows$y) / sum(within^2)
  }
  means <- matrix(rowsum(rows$y, rows$cell) / tabulate(rows$cell), ncol = 2)
  groups <- data.frame(change = means[, 2] - means[, 1], treatment = rows$treatment[!duplicated(rows$group)])
  found <- clubSandwich::conf_int(lm(change ~ treatment, groups), "CR2", cluster = seq_len(nrow(groups)), coefs = 2)
  c(found$beta, found$CI_L, found$CI_U)
}

# Random effects for groups and for groups in each period, or for groups' changes where patients are followed. The
# interval is a t on the groups less two.
mixed_estimate <- function(rows, case) {
  control <- lme4::lmerControl(check.conv.singular = "ignore", check.scaleX = "ignore", calc.derivs = FALSE)
  if (is.null(case$id)) {
    terms <- c("treatment * period", if (has_covariate(case)) "x", "(1 | group)", "(1 | cell)")
    effect <- "treatment:period"
  } else {
    changes <- rows$y[rows$period == 1] - rows$y[rows$period == 0]
    rows <- replace(rows[rows$period == 1, ], "y", list(changes))
    terms <- c("treatment", "(1 | group)")
    effect <- "treatment"
  }
  model <- suppressWarnings(lme4::lmer(reformulate(terms, "y"), rows, control = control))
  error <- sqrt(diag(as.matrix(vcov(model, correlation = FALSE))))[match(effect, names(lme4::fixef(model)))]
  lme4::fixef(model)[[effect]] + c(0, -1, 1) * qt(0.975, max(rows$group) - 2) * error
}

estimators <- list(
  hdid = function(rows, case) hdid_estimate(rows, case, hdid::hdid_prior()),
  by_group = function(rows, case) hdid_estimate(rows, case, hdid::hdid_prior(variances = "group", tau_spread = 0)),
  least_squares = least_squares_estimate,
  lme4 = mixed_estimate
)

# Replication r has seed r, so every estimator sees the same data.
measure_case <- function(case, estimator, reps) {
  found <- vapply(seq_len(reps), function(seed) {
    withr::with_seed(seed, estimators[[estimator]](case$draw(), case))
  }, numeric(3))
  error <- found[1, ] - case$effect
  data.frame(
    label = case$label, effect = case$effect, aim = case$aim, estimator, reps,
    bias = mean(error), bias_mcse = sd(error) / sqrt(reps), rmse = sqrt(mean(error^2)),
    coverage = mean(found[2, ] <= case$effect & case$effect <= found[3, ]), width = mean(found[3, ] - found[2, ])
  )
}
