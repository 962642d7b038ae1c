# The panel model written out for JAGS. Nothing is integrated out, except in the form for real data.

jags_panel_code <- list(
  # Rows 1 to G are the shocks that each cohort's members share. Then come the groups' own, and any clusters'.
  # `ratio` has the sizes of the three loadings, the walk and the passing shocks at each of those levels.
  drift = "
    tau_walk ~ dt(0, pow(shock, -2), 3) T(0, )
    tau_passing ~ dt(0, pow(shock, -2), 3) T(0, )
    rho ~ dunif(0, 1)
    momentum ~ dbeta(1, 2)
    for (t in 1:P) {
      kept_speed[t] <- (t > 2) * momentum^gap[t]
      kept_passing[t] <- (t > 1) * rho^gap[t]
      speed_sd[t] <- tau_walk * spread[t] * sqrt(1 - kept_speed[t]^2)
      passing_sd[t] <- tau_passing * spread[t] * sqrt(1 - kept_passing[t]^2)
    }
    tau_level ~ dt(0, pow(level, -2), 3) T(0, )
    for (r in 1:3) {
      size_place[r] ~ dunif(0, 1)
      course_size[r] <- sqrt(3 / (1 / qbeta(size_place[r], 0.25, 1.75) - 1))
      course[r, 1] <- (r == 1) * tau_level
      course_drift[r] ~ dt(0, pow(ifelse(r == 1, 0.3, 0.15) * course_unit, -2), 3)
      for (t in 2:P) {
        course_own[r, t - 1] ~ dt(0, pow(ifelse(r == 1, 0.3, 0.5) * course_unit, -2), 3)
        course_step[r, t - 1] <- course_drift[r] * gap[t] + sqrt(gap[t]) * spread[t] * course_own[r, t - 1]
        course[r, t] <- course[r, t - 1] + course_size[r] * course_step[r, t - 1]
      }
    }
    tau_course <- sqrt(sum((course[, 2:P] - course[, 1:(P - 1)])^2) / (P - 1))
    for (j in 1:rows) {
      for (r in 1:3) { loading[j, r] ~ dnorm(0, 1) }
      speed[j, 1] <- 0
      walk[j, 1] <- 0
      for (t in 2:P) {
        speed_shock[j, t - 1] ~ dnorm(0, 1)
        speed[j, t] <- kept_speed[t] * speed[j, t - 1] + speed_sd[t] * speed_shock[j, t - 1]
        walk[j, t] <- walk[j, t - 1] + sqrt(gap[t]) * speed[j, t]
      }
      passing[j, 1] <- passing_sd[1] * passing_shock[j, 1]
      for (t in 2:P) { passing[j, t] <- kept_passing[t] * passing[j, t - 1] + passing_sd[t] * passing_shock[j, t] }
      for (t in 1:P) {
        passing_shock[j, t] ~ dnorm(0, 1)
        drift[j, t] <- ratio[tier[j], 4] * walk[j, t] + ratio[tier[j], 5] * passing[j, t] +
          loading[j, 1] * ratio[tier[j], 1] * course[1, t] + loading[j, 2] * ratio[tier[j], 2] * course[2, t] +
          loading[j, 3] * ratio[tier[j], 3] * course[3, t]
      }
    }",
  groups = "
    tail_weight ~ dunif(0.01, pow(least_df, -0.5))
    tail_df <- pow(tail_weight, -2)
    period[1] ~ dnorm(centre, pow(first_period_sd, -2))
    for (t in 2:P) {
      period_step[t - 1] ~ dnorm(0, 1 / (coefficient_sd^2 * gap[t]))
      period[t] <- period[t - 1] + period_step[t - 1]
    }
    for (k in 1:2) {
      skew[k, 1] <- 0
      skew_drift[k] ~ dnorm(0, 1)
      for (t in 2:P) {
        skew_step[k, t - 1] ~ dt(0, 1, 3)
        skew[k, t] <- skew[k, t - 1] +
          0.05 * course_unit * (skew_drift[k] * gap[t] + skew_step[k, t - 1] * sqrt(gap[t]))
      }
    }
    for (j in 1:J) {
      place[j] ~ dunif(0, 1)
      volatility[j] <- sqrt(tail_df / qchisqr(place[j], tail_df))
      for (t in 1:P) {
        expected[j, t] <- period[t] + adjustment[j, t] + shift[cohort[j] + 1, t] + treated_part[j, t] + jumps[j, t] +
          (volatility[j]^2 - 1) * skew[1, t] + of_cluster[cluster[j], t]
      }
    }",
  # The groups' own levels, with a thousandth of the levels' standard deviation, are too small to matter here.
  cells = "for (j in 1:J) { for (t in 1:P) { mu[j, t] <- expected[j, t] + volatility[j] * drift[G + j, t] } }",
  clusters = "
    tau_cluster_walk ~ dt(0, pow(shock, -2), 3) T(0, )
    tau_cluster_passing ~ dt(0, pow(shock, -2), 3) T(0, )
    for (r in 1:3) { ratio[3, r] ~ dt(0, 1, 3) T(0, ) }
    ratio[3, 4] <- tau_cluster_walk / tau_walk
    ratio[3, 5] <- tau_cluster_passing / tau_passing
    for (k in 1:5) {
      ratio[1, k] <- sqrt((chosen_size > 1) * ratio[3, k]^2 + 1 / chosen_size)
      ratio[2, k] <- 1
    }
    cluster_weight ~ dunif(0.01, pow(least_df, -0.5))
    for (c in 1:max(cluster)) {
      cluster_place[c] ~ dunif(0, 1)
      cluster_volatility[c] <- 1 / (cluster_weight * sqrt(qchisqr(cluster_place[c], pow(cluster_weight, -2))))
      for (t in 1:P) {
        of_cluster[c, t] <- cluster_volatility[c] * drift[G + J + c, t] + (cluster_volatility[c]^2 - 1) * skew[2, t]
      }
    }",
  shifts = "
    for (k in 1:4) {
      differs[k] ~ dbern(chance[k])
      part_size[k] ~ dt(0, pow(part_scale[k], -2), 3) T(0, )
      part_sd[k] <- differs[k] * part_size[k] + (k == 1) * traits_sd
    }
    for (k in 1:6) { shared_part[k] ~ dnorm(0, 1) }
    for (t in 1:P) { shift[1, t] <- 0 }
    for (r in 1:3) { followed[r, 1:P] <- ratio[1, r] * course[r, ] }
    for (g in 1:G) {
      for (k in 1:6) {
        own_part[g, k] ~ dnorm(0, 1)
        b[g, k] <- sqrt(0.8) * cohort_dose[g] * shared_part[k] + sqrt(0.2) * own_part[g, k]
      }
      for (t in 1:P) {
        shift[g + 1, t] <- part_sd[1] * b[g, 1] + part_sd[3] * b[g, 5] * recent[g, t] + trend_sd * b[g, 6] * time[t] +
          part_sd[2] * (b[g, 2] * followed[1, t] + b[g, 3] * followed[2, t] + b[g, 4] * followed[3, t]) +
          sqrt(part_sd[4]^2 + least_shared[g]) * drift[g, t]
      }
    }",
  # The covariance of a group's path, from how each period answers each shock.
  recent = "
    window ~ dcat(c(1, 1, 1, 1))
    for (t in 1:P) { for (s in 1:P) {
      on_speed[t, s] <- (s > 1 && s <= t) * speed_sd[s] * momentum^abs(time[t] - time[s])
      on_passing[t, s] <- (s <= t) * passing_sd[s] * rho^abs(time[t] - time[s])
    } }
    on_walk <- walk_sums %*% on_speed
    covariance <- ratio[1, 4]^2 * (on_walk %*% t(on_walk)) + ratio[1, 5]^2 * (on_passing %*% t(on_passing)) +
      t(followed) %*% followed
    for (g in 1:G) {
      with_window[g, 1:P] <- covariance %*% windows[window, , g] + noise_scale * noise[, g] * windows[window, , g]
      recent[g, 1:P] <- with_window[g, ] / sqrt(max(inprod(with_window[g, ], windows[window, , g]), 1e-100))
    }",
  jumps = "
    rate ~ ddirch(jump_counts)
    for (k in 1:2) {
      jump_place[k] ~ dunif(0, 1)
      jump_size[k] <- 2 * shock * 10^jump_place[k]
      lean[k] ~ dnorm(0, 1)
      evenness[k] ~ dunif(-1, 1)
    }
    break_chances ~ ddirch(rep(10^evenness[1], P - 1))
    wild_chances ~ ddirch(rep(10^evenness[2], P))
    for (j in 1:J) {
      kind[j] ~ dcat(rate)
      last_unbroken[j] ~ dcat(break_chances)
      wild_period[j] ~ dcat(wild_chances)
      jump[j] ~ dnorm(0, 1)
      for (t in 1:P) {
        jumps[j, t] <- (kind[j] == 2 && t > last_unbroken[j]) * jump_size[1] * (lean[1] + jump[j]) +
          (kind[j] == 3 && t == wild_period[j]) * jump_size[2] * (lean[2] + jump[j])
      }
    }",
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
      start_precision[k] ~ dgamma(1.5, 1.5)
      path[k, 1] ~ dnorm(0, start_precision[k] * 3 / (0.5 * level)^2)
      for (t in 2:P) {
        path_step[k, t - 1] ~ dt(0, 1, 3)
        path[k, t] <- path[k, t - 1] + size[k] * movement / sqrt(2) *
          (standard[k] * gap[t] / (P - 1) + path_step[k, t - 1] * sqrt(gap[t] / (P - 1)))
      }
      change[k] <- path[k, P] - path[k, 1]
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
  unknown_sd = "
    tau_noise ~ dt(0, pow(shock, -2), 3) T(0, )
    noise_scale <- tau_noise^2
    for (i in 1:length(n)) { y[i] ~ dnorm(mu[at[i, 1], at[i, 2]], n[i] / (median_n * noise_scale)) }",
  # Real data fix a group's path so closely that JAGS would hardly move, so the path is integrated out. This form is
  # for a flexible effect on a complete panel. A fresh path, corrected by the untreated cells, imputes the treated ones.
  integrated = "
    for (j in 1:J) {
      total[1:P, 1:P, j] <- volatility[j]^2 * covariance + sampling[, , j]
      path_of[j, 1:U[j]] ~ dmnorm.vcov(expected[j, 1:U[j]], total[1:U[j], 1:U[j], j])
      fresh[j, 1:P] ~ dmnorm.vcov(expected[j, ], total[, , j])
      imputed[j, 1:P] <- fresh[j, ] +
        total[, 1:U[j], j] %*% inverse(total[1:U[j], 1:U[j], j]) %*% (path_of[j, 1:U[j]] - fresh[j, 1:U[j]])
    }
    y <- imputed",
  binomial = "
    for (i in 1:length(n)) {
      logit(risk[i]) <- mu[at[i, 1], at[i, 2]]
      y[i] ~ dbin(risk[i], n[i])
    }",
  poisson = "
    for (i in 1:length(n)) {
      log(count[i]) <- mu[at[i, 1], at[i, 2]] + log(n[i])
      y[i] ~ dpois(count[i])
    }"
)

jags_shift_data <- function(data, terms, units) {
  of_cohorts <- function(name) simplify2array(lapply(terms$cohorts, `[[`, name), except = NULL)
  periods <- seq_along(terms$gap)
  c(
    list(
      G = length(terms$cohorts), cohort = terms$cohort, cohort_dose = c(of_cohorts("dose")), time = cumsum(terms$gap),
      chance = oracle_shift_chances(data), part_scale = c(units$level, 1, 1, 0.3), trend_sd = terms$trend_sd,
      traits_sd = if (is.na(terms$traits_sd)) 0 else terms$traits_sd, windows = of_cohorts("windows"),
      least_shared = c(of_cohorts("least_shared")),
      noise = of_cohorts("noise"), walk_sums = outer(periods, periods, function(t, s) (s <= t) * sqrt(terms$gap[s]))
    ),
    if (!isTRUE(data$unknown_sd)) list(noise_scale = 1),
    if (oracle_shift_chances(data)[["recent"]] == 0) list(recent = matrix(0, length(terms$cohorts), length(periods)))
  )
}

jags_panel_data <- function(data, terms, units) {
  is_gaussian <- data$family == "gaussian"
  # Wide enough to be flat beside these data.
  sds <- if (is_gaussian) list(first_period = 1000 * units$level, coefficient = 600 * units$step) else oracle_panel_sds
  seen <- data$n > 0
  events <- sum((data$n * data$mean)[seen]) + 0.5
  blank <- 0 * data$n
  stack <- function(columns) array(unlist(columns), c(dim(blank), length(columns)))
  two_arms <- length(unique(c(data$treatment))) == 2
  c(
    units[c("step", "shock", "movement", "level", "spread")],
    unclass(oracle_panel_prior()), terms[c("course_unit", "gap", "dose", "dose_unit", "fixed", "varying")],
    jags_shift_data(data, terms, units),
    list(
      J = nrow(blank), P = ncol(blank), first_period_sd = sds$first_period, coefficient_sd = sds$coefficient,
      centre = if (data$family == "poisson") log(events / sum(data$n)) else units$centre,
      least_df = oracle_least_df[[data$family]], jump_counts = oracle_jump_counts,
      at = which(seen, arr.ind = TRUE), n = data$n[seen], median_n = stats::median(data$n[seen]),
      column_term = data$column_term
    ),
    if (is_gaussian) {
      list(
        ss = data$ss[seen], pooled = colSums(data$ss) / colSums(pmax(data$n - 1, 0)),
        arm = 1 + (two_arms & !is.na(terms$event) & terms$event >= -data$anticipation)[seen]
      )
    } else {
      list(jumps = blank)
    },
    if (length(data$column_term) == 0) list(adjustment = blank),
    list(tier = rep(1:3, c(length(terms$cohorts), nrow(blank), max(0, data$cluster)))),
    if (is.null(data$cluster)) {
      list(ratio = matrix(1, 2, 5), cluster = seq_len(nrow(blank)), of_cluster = blank)
    } else {
      list(cluster = data$cluster, chosen_size = oracle_chosen_size(data))
    },
    if (data$effect == "flexible") {
      list(treated_part = blank)
    } else {
      list(E = length(terms$doses), doses = stack(terms$doses), centred_doses = stack(terms$centred_doses))
    }
  )
}

# The integrated form takes each period's sampling variances as known, which they nearly are in large cells.
jags_form_data <- function(data, terms, integrated) {
  y <- replace(if (data$family == "gaussian") data$mean else round(data$n * data$mean), !terms$fitted, NA)
  if (!integrated) {
    return(list(rows = length(terms$cohorts) + nrow(y) + max(0, data$cluster), y = y[data$n > 0]))
  }
  pooled <- function(x) stats::ave(x, col(y), terms$fitted, FUN = sum)
  variances <- ifelse(data$n > 1, pooled(data$ss) / pooled(data$n - 1) / data$n, 0)
  sampling <- vapply(seq_len(nrow(y)), function(j) diag(variances[j, ]), diag(ncol(y)))
  list(rows = length(terms$cohorts), path_of = y, U = rowSums(terms$fitted), sampling = sampling)
}

# Draws, named as oracle_panel_draws() names them.
jags_panel_draws <- function(data, draws, units = oracle_units(data), integrated = FALSE) {
  terms <- oracle_panel_terms(data, units)
  has <- c(
    recent = oracle_shift_chances(data)[["recent"]] > 0, jumps = data$family == "gaussian",
    effects = data$effect != "flexible", covariates = length(data$column_term) > 0
  )
  scalars <- c(
    "tau_walk", "tau_passing", "rho", "momentum", "tau_level", "tau_course", "tail_df",
    if (has[["effects"]]) "tau_effect", if (isTRUE(data$unknown_sd)) "tau_noise",
    if (!is.null(data$cluster)) c("tau_cluster_walk", "tau_cluster_passing")
  )
  extras <- list("differs", "rate", c("common", "effect"), c("change", "inside"))[has]
  likelihood <- if (integrated) "integrated" else c("cells", if (isTRUE(data$unknown_sd)) "unknown_sd" else data$family)
  nesting <- if (!is.null(data$cluster)) "clusters"
  # Its block updates of linear terms are what lets JAGS mix here.
  rjags::load.module("glm", quiet = TRUE)
  withr::defer(rjags::unload.module("glm", quiet = TRUE))
  found <- jags_run(
    unlist(jags_panel_code[c("drift", "groups", "shifts", names(which(has)), nesting, likelihood)]),
    c(jags_panel_data(data, terms, units), jags_form_data(data, terms, integrated)),
    c(scalars, if (has[["jumps"]]) "y" else "mu", unlist(extras)), draws,
    warmup = 800
  )

  weight <- c(terms$weight)
  named <- function(values, names) if (!is.null(values)) matrix(values, draws, dimnames = list(NULL, names))
  cbind(
    named(unlist(found[scalars]), scalars),
    common = found$common[, 1],
    link = if (has[["effects"]]) {
      c(found$effect %*% ifelse(weight > 0, weight / c(terms$dose), 0))
    } else if (data$family == "gaussian") {
      sum((weight * data$mean)[weight > 0]) - c(found$y %*% weight[data$n > 0])
    },
    untreated = if (data$family != "gaussian") {
      c(oracle_from_link[[data$family]](found$mu - if (has[["effects"]]) found$effect else 0) %*% weight)
    },
    named(found$change, sprintf("change[%s]", c(colnames(data$fixed), "score"))),
    named(found$inside, sprintf("in_change[%d]", 1:3)),
    named(found$differs, paste0("in_", names(oracle_shift_chances(data)))),
    named(found$rate[, -1], c("break_rate", "wild_rate"))
  )
}
