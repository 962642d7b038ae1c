# What panel.stan reads: a fit's cells and priors in its working units, and changes of variables that make the
# posterior nearly round. Making them is not counted in Stan's time.

stan_panel_data <- function(fit) {
  problem <- hdid:::panel_problem(fit$posterior)
  stopifnot(problem$gaps[-1] == 1, problem$n > 0, any(rowSums(!problem$fitted) == 0))
  data <- c(stan_panel_cells(problem), stan_panel_priors(problem))
  # Stan seldom moves a covariate between the spike and the slab, so it starts with those that hdid finds.
  sizes <- ifelse(fit$inclusion$change > 0.5, data$slab, data$spike)
  precisions <- rough_precisions(data)
  c(
    data, linear_coordinates(data, precisions, sizes), course_coordinates(data, precisions),
    list(
      rough_level = rough_level(data), rough_step = data$course_unit, unit = fit$posterior$units$step,
      # Each period would tell 1 / 2 of a log variance, but sampling error hides most of that.
      volatility_information = rep(data$untreated, diff(data$last_group)) / 6
    )
  )
}

stan_panel_cells <- function(problem) {
  untreated <- rowSums(problem$fitted)
  rows <- order(-untreated)
  cohorts <- rle(untreated[rows])
  weight <- problem$n * !problem$fitted
  pool <- function(in_arm) apply(problem$sampling$pool * in_arm, 2, max)
  by_arm <- function(values) rbind(c(4, values)[1 + pool(problem$fitted)], c(4, values)[1 + pool(!problem$fitted)])
  list(
    J = length(rows), P = ncol(weight), K = length(problem$column_term), C = length(cohorts$values),
    last_group = c(0, cumsum(cohorts$lengths)), untreated = cohorts$values,
    # An eigendecomposition costs about as much as four groups' inverses for each of its periods.
    shares = as.integer(cohorts$lengths >= 4 * cohorts$values & all(problem$n == problem$n[, 1])),
    y = problem$mean[rows, ], inverse_n = 1 / problem$n[rows, ], weight = weight[rows, ] / sum(weight),
    x = matrix(problem$fixed, length(rows))[rows, , drop = FALSE],
    df = by_arm(problem$sampling$df), squares = by_arm(problem$sampling$squares)
  )
}

stan_panel_priors <- function(problem) {
  prior <- problem$prior
  steps <- length(problem$gaps) - 1
  # From a standardised drift and steps, with these scales, to a path that starts at zero.
  path <- function(drift, step) rbind(0, apply(cbind(drift, diag(step, steps)), 2, cumsum))
  course <- function(drift, step) prior$course * path(drift, step * prior$spread[-1])
  list(
    step_unit = prior$step, level_unit = prior$level, course_unit = prior$course, spread = prior$spread,
    period_sd = prior$period[[1]],
    shift_covariance = prior$differences$unit[[1]]^2 * (0.8 + diag(0.2, length(problem$cohorts$dose))),
    course_path = list(course(0.3, 0.3), course(0.15, 0.5), course(0.15, 0.5)),
    skew_path = prior$course * path(0.05, 0.05),
    covariate_path = cbind(
      0.5 * prior$level / sqrt(max(length(problem$column_term), 1)),
      prior$movement / sqrt(2) * path(1 / steps, 1 / sqrt(steps))
    ),
    spike = prior$spike, slab = prior$slab, slab_df = prior$df
  )
}

# The sd of the groups' levels, given their cohorts and covariates.
rough_level <- function(data) {
  members <- diag(data$C)[rep(seq_len(data$C), diff(data$last_group)), ]
  fit <- stats::lm.fit(cbind(members, data$x), data$y[, 1])
  sqrt(sum(fit$residuals^2) / fit$df.residual)
}

# For each group, a guess at the precision of its path, which is zero in its treated periods. The walk and the passing
# shocks are taken to be of one size.
rough_precisions <- function(data) {
  periods <- seq_len(data$P)
  shocks <- rough_level(data)^2 + data$course_unit^2 / 3 * (outer(periods - 1, periods - 1, pmin) + diag(data$P))
  untreated <- rep(data$untreated, diff(data$last_group))
  lapply(seq_len(data$J), function(group) {
    seen <- seq_len(untreated[[group]])
    covariance <- shocks + diag(data$squares[1, ] / data$df[1, ] * data$inverse_n[group, ])
    precision <- 0 * covariance
    precision[seen, seen] <- solve(covariance[seen, seen])
    precision
  })
}

# The periods' effects, the shifts and the covariates' paths are measured from their generalised least squares
# estimate, in its standard errors.
linear_coordinates <- function(data, precisions, sizes) {
  cohort <- rep(seq_len(data$C), diff(data$last_group))
  of_paths <- vapply(sizes, function(size) c(1, rep(size^-2, data$P)), numeric(data$P + 1))
  prior <- c(numeric(data$P + data$C - 1), of_paths)
  information <- diag(prior)
  score <- 0
  for (group in seq_len(data$J)) {
    shifted <- outer(rep(1, data$P), cohort[[group]] == seq_len(data$C)[-1])
    design <- cbind(diag(data$P), shifted, kronecker(data$x[group, , drop = FALSE], data$covariate_path))
    weighted <- crossprod(design, precisions[[group]])
    information <- information + weighted %*% design
    score <- score + weighted %*% data$y[group, ]
  }
  list(linear_centre = c(solve(information, score)), linear_root = backsolve(chol(information), diag(length(prior))))
}

# The axes along which the data bear on each course, and how much. The levels give away the loadings on the first.
# The others' are unknown, so what is known of those courses grows only as the root of the number of groups.
course_coordinates <- function(data, precisions) {
  total <- Reduce(`+`, precisions)
  parts <- Map(
    function(path, share) eigen(share * crossprod(path, total %*% path), symmetric = TRUE),
    data$course_path, c(1, rep(1 / sqrt(data$J), 2))
  )
  list(
    course_axes = lapply(parts, `[[`, "vectors"),
    course_information = lapply(parts, function(part) pmax(part$values, 0))
  )
}
