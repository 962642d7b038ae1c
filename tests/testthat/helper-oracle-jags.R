# The model written out for JAGS, on the individuals' rows, with nothing integrated out.

# Model 1 is the baseline's and model 2 the change's. Columns 1 and 2 are the intercept and the treatment.
jags_coefficient_code <- "
  for (m in 1:2) {
    for (p in 1:2) {
      beta[p, m] ~ dnorm(equals(p, 1) * centre[m], pow(100 * scale[m] / x_scale[p], -2))
    }
    for (k in 1:K) {
      inside[k, m] ~ dbern(0.5)
    }
    for (p in 3:P) {
      gamma[p, m] ~ dgamma(2.5, 2.5 * slab^2)
      beta[p, m] ~ dnorm(0, ifelse(inside[term[p], m], gamma[p, m], pow(spike, -2)) * pow(x_scale[p] / scale[m], 2))
    }
  }"

jags_tau_code <- c(
  default = "for (m in 1:2) { tau[m] ~ dt(0, pow(scale[m], -2), 3) T(0, ) }",
  paper = "for (m in 1:2) { between[m] ~ dgamma(1.0E-9, 1.0E-9)
    tau[m] <- pow(between[m], -0.5) }"
)

jags_own_tau_code <- c(
  common = "for (m in 1:2) { for (j in 1:J) { own[j, m] <- tau[m] } }",
  by_arm = "for (s in 1:S) { slope[s] ~ dnorm(0, 1) }
    for (j in 1:J) { own[j, 1] <- tau[1]
      own[j, 2] <- tau[2] * exp(inprod(scores[j, ], slope)) }"
)

# The same model twice: JAGS mixes well in the first form when the taus are large, and in the second when small.
jags_group_code <- c(
  centred = "for (m in 1:2) { for (j in 1:J) { mu[j, m] ~ dnorm(inprod(x[j, ], beta[, m]), pow(own[j, m], -2)) } }",
  scaled = "for (m in 1:2) { for (j in 1:J) { z[j, m] ~ dnorm(0, 1)
    mu[j, m] <- inprod(x[j, ], beta[, m]) + own[j, m] * z[j, m] } }"
)

jags_outcome_code <- c(
  gaussian = "
    for (j in 1:max(pool)) { for (t in 1:2) { within[j, t] ~ dgamma(within_df / 2, within_df / 2 * pooled[t]) } }
    for (i in 1:length(y)) {
      y[i] ~ dnorm(mu[group[i], 1] + period[i] * mu[group[i], 2], within[pool[group[i]], period[i] + 1])
    }",
  pairs = "
    for (j in 1:J) {
      pair_mean[j, 1] <- mu[j, 1]
      pair_mean[j, 2] <- mu[j, 1] + mu[j, 2]
    }
    for (j in 1:max(pool)) { pair_precision[j, 1:2, 1:2] ~ dwish(4 * pair_scale, 5) }
    for (i in 1:length(pair_group)) {
      pair[i, 1:2] ~ dmnorm(pair_mean[pair_group[i], ], pair_precision[pool[pair_group[i]], , ])
    }",
  binomial = "
    for (j in 1:J) { for (t in 1:2) {
      successes[j, t] ~ dbin(ilogit(mu[j, 1] + (t - 1) * mu[j, 2]), trials[j, t])
    } }",
  poisson = "
    for (j in 1:J) { for (t in 1:2) { events[j, t] ~ dpois(time[j, t] * exp(mu[j, 1] + (t - 1) * mu[j, 2])) } }"
)

# A matrix of draws for each monitored node. JAGS warns of data that a model does not use, so it gets none.
jags_run <- function(code, data, monitor, draws, inits = NULL, warmup = 2000) {
  code <- paste(c("model {", code, "}"), collapse = "\n")
  used <- vapply(names(data), function(name) grepl(paste0("\\b", name, "\\b"), code), NA)
  model <- rjags::jags.model(
    withr::local_connection(textConnection(code)), data[used],
    inits = c(inits, list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = 1)), n.adapt = warmup / 2, quiet = TRUE
  )
  stats::update(model, warmup / 2, progress.bar = "none")
  samples <- rjags::jags.samples(model, monitor, draws, progress.bar = "none")
  lapply(samples, function(values) t(matrix(values, ncol = draws)))
}

# list(draws, groups): draws named as a fit's are, and the groups' baselines and then their changes.
# With `by_arm` it is the default model. Without, each group has its own variances, and all have one tau.
jags_posterior <- function(problem, code, data, draws, inits = NULL, by_arm = FALSE) {
  treated <- problem$x[, "treated"] + problem$x_centre[[2]]
  scores <- oracle_tau_scores(treated)
  data <- c(data, list(pool = if (by_arm) oracle_arms(round(treated, 10)) else seq_along(treated)))
  data <- c(data, list(scores = scores, S = ncol(scores)))
  code <- c(code, jags_own_tau_code[[1 + by_arm]])
  sizes <- list(J = nrow(problem$x), P = ncol(problem$x), K = length(problem$labels))
  monitor <- c("beta", "tau", "mu", if (sizes$K > 0) "inside", if (by_arm) "slope")
  samples <- jags_run(c(jags_coefficient_code, code), c(problem, sizes, data), monitor, draws, inits)
  uncentre <- diag(sizes$P) - outer(problem$x_centre, seq_len(sizes$P) == 1)
  values <- cbind(samples$beta %*% kronecker(diag(2), uncentre), samples$tau, samples$inside, samples$slope)
  colnames(values) <- c(
    oracle_coefficient_names(problem), "tau_baseline", "tau_change",
    sprintf("in_baseline[%s]", problem$labels), sprintf("in_change[%s]", problem$labels),
    if (by_arm) colnames(scores)
  )
  list(draws = values, groups = samples$mu)
}

jags_cell_table <- function(rows, summary) {
  unname(tapply(rows$y, rows[c("group", "period")], summary))
}

jags_pooled_variances <- function(rows) {
  squares <- jags_cell_table(rows, function(y) sum((y - mean(y))^2))
  colSums(squares) / colSums(jags_cell_table(rows, length) - 1)
}

jags_row_data <- function(rows, single = TRUE, within_df = 4) {
  c(as.list(rows[single, c("y", "group", "period")]), list(pooled = jags_pooled_variances(rows), within_df = within_df))
}

# Individuals seen twice are rows of `pair`; the others stay single rows.
jags_pair_data <- function(rows) {
  both <- merge(rows[rows$period == 0, ], rows[rows$period == 1, ], by = c("group", "person"))
  pair <- cbind(both$y.x, both$y.y)
  df <- nrow(pair) - length(unique(both$group))
  covariance <- crossprod(pair - apply(pair, 2, stats::ave, both$group)) / df
  weight <- min(1, (4 / df)^2)
  pair_scale <- (1 - weight) * covariance + weight * diag(jags_pooled_variances(rows))
  single <- !paste(rows$group, rows$person) %in% paste(both$group, both$person)
  c(jags_row_data(rows, single), list(pair = pair, pair_group = both$group, pair_scale = pair_scale))
}

# A fit summarises the groups' values from about 1,000 of its draws (over 900 effective), and does not keep them.
# They are taken to mix no worse than the slower tau.
expect_same_groups <- function(fit, draws) {
  taus <- oracle_draws(fit)[, c("tau_baseline", "tau_change")]
  effective <- min(apply(taus, 2, stats::var) / oracle_means(taus)$error^2, 900)
  colnames(draws) <- paste(rep(c("baseline", "change"), each = ncol(draws) / 2), "of group", fit$data$cells$groups)
  reference <- oracle_moments(draws)
  variance <- c(fit$groups$baseline$sd, fit$groups$change$sd)^2
  ours <- c(fit$groups$baseline$mean, fit$groups$change$mean, variance)
  expect_only_chance((reference$value - ours) / sqrt(reference$error^2 + c(variance, 2 * variance^2) / effective))
}

expect_same_as_jags <- function(fit, reference) {
  expect_same_posterior(fit, oracle_moments(reference$draws))
  expect_same_groups(fit, reference$groups)
}
