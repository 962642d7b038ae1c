# Draws from the panel model's prior, written from the manual. Many are made at once: a number is a vector with an
# element for each draw, and a path is a matrix with a column for each period and a row for each draw, or for each draw
# of each group in turn.

draw_t3 <- function(count, scale = 1) {
  scale * stats::rt(count, 3)
}

normal_paths <- function(rows, periods) {
  matrix(stats::rnorm(rows * periods), rows)
}

running_sums <- function(steps) {
  steps %*% upper.tri(diag(ncol(steps)), diag = TRUE)
}

# Rows for each draw of each group, from a path for each draw, or from a value for each group or each cell.
for_groups <- function(path, groups) {
  path[rep(seq_len(nrow(path)), groups), , drop = FALSE]
}

for_draws <- function(values, count) {
  if (is.matrix(values)) values[rep(seq_len(nrow(values)), each = count), , drop = FALSE] else rep(values, each = count)
}

# Under a half-t(3) density times size^(-1/2), size^2 / 3 is beta prime with shapes 1/4 and 7/4.
draw_course_size <- function(count) {
  sqrt(3 * stats::rgamma(count, 1 / 4) / stats::rgamma(count, 7 / 4))
}

draw_oracle_skew <- function(count, terms) {
  gap <- rep(terms$gap, each = count)
  running_sums(0.05 * terms$course_unit * matrix(stats::rnorm(count) * gap + sqrt(gap) * draw_t3(length(gap)), count))
}

draw_oracle_scales <- function(count, terms, units, family) {
  gap <- rep(terms$gap, each = count)
  course <- function(drift, step) {
    own <- matrix(draw_t3(length(gap), step), count) * rep(units$spread, each = count)
    terms$course_unit * draw_course_size(count) * (draw_t3(count, drift) * gap + sqrt(gap) * own)
  }
  steps <- list(course(0.3, 0.3), course(0.15, 0.5), course(0.15, 0.5))
  start <- draw_t3(count, units$level)
  list(
    tau_walk = abs(draw_t3(count, units$shock)), tau_passing = abs(draw_t3(count, units$shock)),
    rho = stats::runif(count), momentum = stats::rbeta(count, 1, 2), tau_level = abs(start),
    tail_df = stats::runif(count, 0.01, oracle_least_df[[family]]^-0.5)^-2,
    tau_course = sqrt(rowSums(steps[[1]]^2 + steps[[2]]^2 + steps[[3]]^2) / sum(terms$gap)),
    courses = list(start + running_sums(steps[[1]]), running_sums(steps[[2]]), running_sums(steps[[3]])),
    skew = draw_oracle_skew(count, terms)
  )
}

# The walk, the passing shocks and the courses of a group of unit volatility. They are linear in the standard normals
# `z`, whose columns are the walk's for each period, then the passing shocks', and then the three loadings.
oracle_drift <- function(z, scales, terms, units) {
  periods <- length(terms$gap)
  walk <- speed <- passing <- 0
  drift <- matrix(0, nrow(z), periods)
  for (t in seq_len(periods)) {
    kept <- if (t > 2) scales$momentum^terms$gap[[t]] else 0
    speed <- kept * speed + scales$tau_walk * units$spread[[t]] * sqrt(1 - kept^2) * z[, t]
    walk <- walk + sqrt(terms$gap[[t]]) * speed
    kept <- if (t > 1) scales$rho^terms$gap[[t]] else 0
    passing <- kept * passing + scales$tau_passing * units$spread[[t]] * sqrt(1 - kept^2) * z[, periods + t]
    drift[, t] <- walk + passing
    for (r in 1:3) {
      drift[, t] <- drift[, t] + z[, 2 * periods + r] * scales$courses[[r]][, t]
    }
  }
  drift
}

# How far a cohort's path is expected to lie from the rest if its recent outcomes were one standard deviation higher.
oracle_recent_path <- function(windows, noise, responses) {
  with_window <- Reduce(`+`, lapply(responses, function(path) path * rowSums(path * windows))) + noise * windows
  with_window / sqrt(pmax(rowSums(with_window * windows), 1e-300))
}

draw_oracle_shifts <- function(count, scales, terms, units, design, noise_scale) {
  periods <- length(terms$gap)
  normals <- 2 * periods + 3
  chances <- oracle_shift_chances(design)
  on <- lapply(chances, stats::rbinom, n = count, size = 1)
  sds <- Map(function(on, scale) on * abs(draw_t3(count, scale)), on, c(units$level, 1, 1, 0.3))
  if (!is.na(terms$traits_sd)) {
    sds$level <- terms$traits_sd
  }
  responses <- lapply(seq_len(normals), function(k) {
    oracle_drift(matrix(seq_len(normals) == k, count, normals, byrow = TRUE), scales, terms, units)
  })
  window <- sample.int(4, count, replace = TRUE)
  common <- normal_paths(count, 6)
  shifts <- lapply(terms$cohorts, function(cohort) {
    b <- sqrt(0.8) * cohort$dose * common + sqrt(0.2) * normal_paths(count, 6)
    noise <- outer(noise_scale, cohort$noise)
    sds$level * b[, 1] + sds$loadings * Reduce(`+`, Map(`*`, scales$courses, list(b[, 2], b[, 3], b[, 4]))) +
      sds$recent * b[, 5] * oracle_recent_path(cohort$windows[window, , drop = FALSE], noise, responses) +
      terms$trend_sd * outer(b[, 6], cumsum(terms$gap)) +
      sqrt(sds$shared^2 + cohort$least_shared) * oracle_drift(normal_paths(count, normals), scales, terms, units)
  })
  list(
    values = do.call(rbind, c(list(matrix(0, count, periods)), shifts)[terms$cohort + 1]),
    truth = stats::setNames(on, paste0("in_", names(on)))[chances > 0]
  )
}

draw_dirichlet <- function(count, shapes) {
  prop.table(matrix(stats::rgamma(length(shapes), shapes), count), 1)
}

# One category for each draw of each group, as a row of indicators, from a row of `chances` for each draw.
draw_categories <- function(chances, groups) {
  passed <- for_groups(running_sums(chances), groups) < stats::runif(nrow(chances) * groups)
  col(passed) == pmin(rowSums(passed) + 1, ncol(passed))
}

draw_oracle_jumps <- function(count, terms, units) {
  groups <- nrow(terms$fitted)
  periods <- ncol(terms$fitted)
  rates <- draw_dirichlet(count, rep(oracle_jump_counts, each = count))
  kind <- draw_categories(rates, groups)
  when <- function(periods) draw_categories(draw_dirichlet(count, rep(10^stats::runif(count, -1, 1), periods)), groups)
  height <- function() 2 * units$shock * 10^stats::runif(count) * (stats::rnorm(count) + stats::rnorm(count * groups))
  broken <- kind[, 2] * cbind(FALSE, when(periods - 1))
  wild <- kind[, 3] * when(periods)
  fitted_count <- function(cells) c(matrix(cells, count) %*% c(terms$fitted))
  list(
    values = running_sums(broken) * height() + wild * height(),
    truth = list(
      break_rate = rates[, 2], wild_rate = rates[, 3], in_broken = fitted_count(broken), in_wild = fitted_count(wild)
    )
  )
}

draw_oracle_covariates <- function(count, design, terms, units) {
  prior <- oracle_panel_prior()
  inside <- lapply(unique(design$column_term), function(term) stats::rbinom(count, 1, prior$inclusion))
  sizes <- lapply(inside[design$column_term], function(is_in) {
    ifelse(is_in == 1, prior$slab * sqrt(prior$df / stats::rchisq(count, prior$df)), prior$spike)
  })
  share <- rep(terms$gap / sum(terms$gap), each = count)
  values <- 0
  changes <- list()
  for (k in seq_along(colnames(terms$fixed))) {
    steps <- matrix(share * stats::rnorm(count) + sqrt(share) * draw_t3(length(share)), count)
    path <- running_sums(steps) * sizes[[k]] * units$movement / sqrt(2)
    changes[[colnames(terms$fixed)[[k]]]] <- path[, ncol(path)]
    path <- path + draw_t3(count, 0.5 * units$level / sqrt(ncol(terms$fixed)))
    values <- values + for_groups(path, nrow(design$n)) * for_draws(terms$fixed[, k], count)
  }
  if (!is.null(terms$varying)) {
    changes$score <- stats::rnorm(count, 0, sizes[[length(sizes)]] * units$step)
    values <- values + changes$score * for_draws(terms$varying, count)
  }
  list(values = values, truth = c(
    stats::setNames(changes, sprintf("change[%s]", names(changes))),
    stats::setNames(inside, sprintf("in_change[%d]", seq_along(inside)))
  ))
}

draw_oracle_effects <- function(count, design, terms, units) {
  common <- lapply(terms$doses, function(dose) stats::rnorm(count, 0, oracle_panel_sds$coefficient / terms$dose_unit))
  tau_effect <- abs(draw_t3(count, units$shock)) / terms$dose_unit
  deviations <- for_draws(terms$dose, count) * stats::rnorm(count * nrow(design$n), 0, tau_effect)
  combine <- function(doses) deviations + Reduce(`+`, Map(function(x, b) b * for_draws(x, count), doses, common))
  effects <- combine(terms$doses)
  link <- matrix(effects, count) %*% c(ifelse(terms$weight > 0, terms$weight / terms$dose, 0))
  list(
    values = combine(terms$centred_doses), effects = effects,
    truth = list(common = common[[1]], tau_effect = tau_effect, link = c(link))
  )
}

# The clusters' drift, and the scales of the units among which the adopters were `chosen`.
draw_oracle_clusters <- function(count, design, scales, terms, units) {
  clusters <- max(design$cluster)
  loadings <- replicate(3, abs(draw_t3(count)), simplify = FALSE)
  sized <- function(walk, passing, loadings) {
    replace(scales, c("tau_walk", "tau_passing", "courses"), list(walk, passing, Map(`*`, scales$courses, loadings)))
  }
  own <- sized(abs(draw_t3(count, units$shock)), abs(draw_t3(count, units$shock)), loadings)
  df <- stats::runif(count, 0.01, oracle_least_df[[design$family]]^-0.5)^-2
  squares <- df / stats::rchisq(count * clusters, df)
  paths <- (squares - 1) * for_groups(draw_oracle_skew(count, terms), clusters) + sqrt(squares) *
    oracle_drift(normal_paths(count * clusters, 2 * length(terms$gap) + 3), own, terms, units)
  size <- oracle_chosen_size(design)
  both <- function(of_cluster, of_group) sqrt(of_cluster^2 + of_group^2 / size)
  list(
    values = paths[c(outer(seq_len(count), count * (design$cluster - 1), "+")), , drop = FALSE],
    truth = list(tau_cluster_walk = own$tau_walk, tau_cluster_passing = own$tau_passing),
    chosen = if (size > 1) {
      sized(both(own$tau_walk, scales$tau_walk), both(own$tau_passing, scales$tau_passing), lapply(loadings, both, 1))
    }
  )
}

# `link` and `effects` have a row for each draw and a column for each cell, and `link` lacks the periods' effects.
# `truth` is named as oracle_panel_draws() names its columns.
draw_oracle_prior <- function(count, design, terms, units = oracle_units(design)) {
  groups <- nrow(design$n)
  periods <- ncol(design$n)
  scales <- draw_oracle_scales(count, terms, units, design$family)
  tau_noise <- if (isTRUE(design$unknown_sd)) abs(draw_t3(count, units$shock))
  noise_scale <- if (is.null(tau_noise)) rep(1, count) else tau_noise^2
  volatility <- sqrt(scales$tail_df / stats::rchisq(count * groups, scales$tail_df))
  own <- volatility * oracle_drift(normal_paths(count * groups, 2 * periods + 3), scales, terms, units) +
    (volatility^2 - 1) * for_groups(scales$skew, groups) + stats::rnorm(count * groups, 0, 0.001 * units$level)
  clusters <- if (!is.null(design$cluster)) draw_oracle_clusters(count, design, scales, terms, units)
  chosen <- if (is.null(clusters$chosen)) scales else clusters$chosen
  is_number_each <- function(x) is.vector(x, "double")
  parts <- list(
    own = list(values = own, truth = c(Filter(is_number_each, scales), list(tau_noise = tau_noise))),
    clusters = clusters, shifts = draw_oracle_shifts(count, chosen, terms, units, design, noise_scale),
    jumps = if (design$family == "gaussian") draw_oracle_jumps(count, terms, units),
    covariates = if (length(design$column_term) > 0) draw_oracle_covariates(count, design, terms, units),
    effects = if (design$effect != "flexible") draw_oracle_effects(count, design, terms, units)
  )
  link <- matrix(Reduce(`+`, Filter(length, lapply(parts, `[[`, "values"))), count)
  list(
    link = link, effects = if (is.null(parts$effects)) 0 else matrix(parts$effects$effects, count),
    truth = do.call(cbind, do.call(c, unname(lapply(parts, `[[`, "truth"))))
  )
}
