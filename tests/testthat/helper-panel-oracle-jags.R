# The panel model written out for JAGS, with nothing integrated out.

jags_panel_code <- list(
  shocks = "
    tau_walk ~ dt(0, pow(shock, -2), 3) T(0, )
    tau_passing ~ dt(0, pow(shock, -2), 3) T(0, )
    rho ~ dunif(0, 1)
    tail_weight ~ dunif(0.01, pow(least_df, -0.5))
    tail_df <- pow(tail_weight, -2)
    period[1] ~ dnorm(0, pow(first_period_sd, -2))
    for (r in 1:2) {
      course[r, 1] <- 0
      for (t in 2:P) {
        course_step[r, t - 1] ~ dt(0, 4 / (course_unit^2 * gap[t]), 3)
        course[r, t] <- course[r, t - 1] + course_step[r, t - 1]
      }
    }
    tau_course <- sqrt(sum(course_step^2) / (P - 1))
    skew_drift ~ dnorm(0, 1)
    skew[1] <- 0
    for (t in 2:P) {
      skew_step[t - 1] ~ dt(0, 1, 3)
      skew[t] <- skew[t - 1] + 0.05 * course_unit * (skew_drift * gap[t] + skew_step[t - 1] * sqrt(gap[t]))
      period[t] ~ dnorm(period[t - 1], 1 / (coefficient_sd^2 * gap[t]))
    }
    for (j in 1:J) {
      place[j] ~ dunif(0, 1)
      volatility[j] <- sqrt(tail_df / qchisqr(place[j], tail_df))
      level_of[j] ~ dnorm(0, pow(tau_level, -2))
      for (r in 1:2) { loading[j, r] ~ dnorm(0, 1) }
      for (t in 1:P) { innovation[j, t] ~ dnorm(0, 1) }
      walk[j, 1] <- 0
      passing[j, 1] <- tau_passing * innovation[j, 1]
      for (t in 2:P) {
        walk_step[j, t - 1] ~ dnorm(0, 1)
        walk[j, t] <- walk[j, t - 1] + tau_walk * sqrt(gap[t]) * walk_step[j, t - 1]
        passing[j, t] <- rho^gap[t] * passing[j, t - 1] + tau_passing * sqrt(1 - rho^(2 * gap[t])) * innovation[j, t]
      }
      for (t in 1:P) {
        mu[j, t] <- level_of[j] + period[t] + adjustment[j, t] + treated_part[j, t] + (volatility[j]^2 - 1) * skew[t] +
          volatility[j] * (walk[j, t] + passing[j, t] + loading[j, 1] * course[1, t] + loading[j, 2] * course[2, t])
      }
    }",
  randomised = "tau_level ~ dt(0, pow(level, -2), 3) T(0, )",
  effects = "
    tau_effect ~ dt(0, pow(shock / dose_unit, -2), 3) T(0, )
    for (e in 1:E) { common[e] ~ dnorm(0, pow(coefficient_sd / dose_unit, -2)) }
    for (j in 1:J) {
      deviation[j] ~ dnorm(0, 1)
      for (t in 1:P) {
        treated_part[j, t] <- inprod(centred_doses[j, t, ], common) + tau_effect * deviation[j] * dose[j, t]
        effect[j, t] <- inprod(doses[j, t, ], common) + tau_effect * deviation[j] * dose[j, t]
      }
    }",
  covariates = "
    for (k in 1:3) { inside[k] ~ dbern(inclusion) }
    for (k in 1:4) {
      slab_precision[k] ~ dgamma(df / 2, df / 2 * slab^2)
      size[k] <- ifelse(inside[column_term[k]], pow(slab_precision[k], -0.5), spike)
      standard[k] ~ dnorm(0, 1)
    }
    for (k in 1:3) {
      path[k, 1] <- 0
      for (t in 2:P) {
        path_step[k, t - 1] ~ dt(0, 1, 3)
        path[k, t] <- path[k, t - 1] + size[k] * movement / sqrt(2) *
          (standard[k] * gap[t] / (P - 1) + path_step[k, t - 1] * sqrt(gap[t] / (P - 1)))
      }
      change[k] <- path[k, P]
    }
    change[4] <- size[4] * step * standard[4]
    for (j in 1:J) { for (t in 1:P) {
      adjustment[j, t] <- inprod(fixed[j, ], path[, t]) + change[4] * varying[j, t]
    } }",
  # The treated cells of a flexible fit are NA in `y`, so JAGS imputes them.
  gaussian = "
    for (t in 1:P) { for (a in 1:2) { within[t, a] ~ dgamma(2, 2 * pooled[t]) } }
    for (i in 1:length(n)) {
      ss[i] ~ dgamma((n[i] - 1) / 2, within[at[i, 2], arm[i]] / 2)
      y[i] ~ dnorm(mu[at[i, 1], at[i, 2]], n[i] * within[at[i, 2], arm[i]])
    }",
  binomial = "
    for (i in 1:length(n)) {
      logit(risk[i]) <- mu[at[i, 1], at[i, 2]]
      y[i] ~ dbin(risk[i], n[i])
    }"
)

jags_panel_data <- function(data, terms) {
  binomial <- data$family == "binomial"
  # Wide enough to be flat beside these data.
  sds <- if (binomial) oracle_panel_sds else list(level = 300, first_period = 300, coefficient = 300)
  seen <- data$n > 0
  blank <- 0 * data$n
  stack <- function(columns) array(unlist(columns), c(dim(blank), length(columns)))
  c(
    oracle_panel_units[c("step", "shock", "movement", "level")], course_unit = oracle_panel_units$course,
    unclass(oracle_panel_prior()), terms[c("gap", "dose", "dose_unit", "fixed", "varying")],
    list(
      J = nrow(blank), P = ncol(blank), first_period_sd = sds$first_period, coefficient_sd = sds$coefficient,
      least_df = oracle_least_df[[data$family]],
      at = which(seen, arr.ind = TRUE), n = data$n[seen], column_term = data$column_term,
      y = replace(if (binomial) round(data$n * data$mean) else data$mean, !terms$fitted, NA)[seen]
    ),
    if (!binomial) {
      two_arms <- length(unique(c(data$treatment))) == 2
      list(
        ss = data$ss[seen], pooled = colSums(data$ss) / colSums(pmax(data$n - 1, 0)),
        arm = 1 + (two_arms & !is.na(terms$event) & terms$event >= -data$anticipation)[seen]
      )
    },
    if (!data$randomised) list(tau_level = sds$level),
    if (is.null(data$fixed)) list(adjustment = blank),
    if (data$effect == "flexible") {
      list(treated_part = blank)
    } else {
      list(E = length(terms$doses), doses = stack(terms$doses), centred_doses = stack(terms$centred_doses))
    }
  )
}

# Draws, named as oracle_panel_draws() names them.
jags_panel_draws <- function(data, draws) {
  terms <- oracle_panel_terms(data)
  flexible <- data$effect == "flexible"
  covariates <- !is.null(data$fixed)
  parts <- c("shocks", if (data$randomised) "randomised", if (!flexible) "effects", if (covariates) "covariates")
  scalars <- c("tau_walk", "tau_passing", "rho", "tau_course", "tail_df", if (data$randomised) "tau_level")
  scalars <- c(scalars, if (!flexible) "tau_effect")
  monitor <- c(scalars, "mu", "y", if (!flexible) c("common", "effect"), if (covariates) c("change", "inside"))
  # Its block updates of linear terms are what lets JAGS mix here.
  rjags::load.module("glm", quiet = TRUE)
  withr::defer(rjags::unload.module("glm", quiet = TRUE))
  found <- jags_run(unlist(jags_panel_code[c(parts, data$family)]), jags_panel_data(data, terms), monitor, draws)

  weight <- c(terms$counted / sum(terms$counted))
  effect <- if (flexible) 0 else found$effect
  values <- cbind(
    matrix(unlist(found[scalars]), draws, dimnames = list(NULL, scalars)),
    common = found$common[, 1],
    link = if (!flexible) {
      c(effect %*% ifelse(weight > 0, weight / c(terms$dose), 0))
    } else if (data$family == "gaussian") {
      sum((weight * data$mean)[weight > 0]) - c(found$y %*% weight[data$n > 0])
    },
    untreated = if (data$family == "binomial") c(stats::plogis(found$mu - effect) %*% weight)
  )
  if (covariates) {
    colnames(found$change) <- sprintf("change[%s]", c(colnames(data$fixed), "score"))
    colnames(found$inside) <- sprintf("in_change[%d]", 1:3)
  }
  cbind(values, found$change, found$inside)
}

# Differences between two samplers' draws, over their Monte Carlo errors. Tails here are too heavy for moments, so it
# compares the chances of lying below the quartiles of a `first` run, and the indicators' means.
quartile_differences <- function(first, one, other) {
  is_indicator <- startsWith(colnames(first), "in_")
  quartiles <- apply(first[, !is_indicator], 2, stats::quantile, c(0.25, 0.75))
  chances <- function(drawn) {
    below <- function(row) sweep(drawn[, !is_indicator], 2, quartiles[row, ], "<")
    oracle_means(cbind(below(1), below(2), drawn[, is_indicator]) + 0)
  }
  found <- list(chances(one), chances(other))
  (found[[1]]$value - found[[2]]$value) / sqrt(found[[1]]$error^2 + found[[2]]$error^2)
}

jags_panel_differences <- function(data, draws) {
  reference <- jags_panel_draws(data, draws)
  ours <- function(seed, draws) oracle_panel_draws(oracle_panel_fit(data, draws, seed = seed))[, colnames(reference)]
  quartile_differences(ours(1, 2000), ours(2, draws), reference)
}
