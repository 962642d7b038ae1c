# The units in which a panel's priors are stated. They come from untreated cells, so no effect can change them.

# Priors that depend on the link. On the identity's scale, in working units, the sds are so large as to be flat.
# On a logarithm's, a cohort, period or effect without events needs a proper prior, and these are worth under half
# an event. Heavier tails than `least_df` would there swamp a rare event's risk.
# A `flat_shift` in level is in units of the levels' sd, and `steepest` bounds the sd of a cohort's own trend.
logarithm_priors <- list(flat_shift = 3, steepest = 1, first_period = 10, coefficient = 2.5, least_df = 10)
link_priors <- list(
  identity = list(flat_shift = 100, steepest = Inf, first_period = 1e6, coefficient = 1e6, least_df = 3),
  logit = logarithm_priors,
  log = logarithm_priors
)

# The user's units in one working unit. Log odds and log rates are left as they are.
outcome_unit <- function(data, units) {
  if (family_of(data)$has_variance) units$step else 1
}

# On the link's scale: `centre`, the sd of a `step` between periods, that of a group's whole `movement`, and that
# of the groups' `level`s. Then the units of the walk and passing shocks (`shock`), of the common `course`s, and of
# each column of `covariates`; each period's `spread`; and each cell's sampling variance, or `noise`, and the least sd
# that it can have, its `rounding`. `adjusting` says which of the columns the model may adjust for.
panel_units <- function(data, status, adjusting = TRUE) {
  family <- family_of(data)
  y <- compared_levels(data, family)
  calm <- status$untreated & status$fitted
  # Doses may leave too few untreated cells.
  cells <- if (step_sd(y, calm) > 0) calm else status$fitted
  noise <- sampling_variances(data, cells)
  # What lasts enters a step once, and what passes twice.
  lasting <- if (is.null(data$sampling)) 0 else data$sampling$lasting
  sampling <- sqrt(mean((2 * noise + lasting)[cells]))
  step <- first_positive(step_sd(y, cells), sampling)
  if (is.na(step)) {
    stop_data(
      "The outcomes do not vary beyond what the groups and periods explain, so there is no error to estimate.",
      "Check the outcome, and that at least two groups are untreated in the same two periods."
    )
  }
  # Where individuals vary, their variance does this job.
  rounding <- if (sampling == 0) rounding_sd(y, cells) else 0
  noise <- pmax(noise, rounding^2 * (data$n > 0))
  # Courses as large as the sampling error would crowd out the walk. On the scale of log odds, any shocks as large
  # would inflate every imputed risk where events are few.
  columns <- covariate_columns(data)
  adjusting_columns <- columns[rep_len(adjusting, length(columns))]
  drift <- step * unexplained_share(y, cells, adjusting_columns, data$time)
  if (isTRUE(data$unknown_sd)) {
    shares <- shares_in_large_cells(y / step, cells, data$n)
    drift <- drift * shares[["step"]]
    sampling <- step * shares[["noise"]]
  }
  signal <- drift * sqrt(max(1 - (sampling / drift)^2, 0))
  course <- max(signal, if (family$has_variance) drift / 3 else min(drift, 0.1))
  left <- two_way_residuals(cells)(y)
  spans <- which(rowSums(cells) > 1)
  moved <- left[cbind(spans, last_true(cells)[spans])] - left[cbind(spans, first_true(cells)[spans])]
  levels <- rowSums(two_way_residuals(cells, groups = FALSE)(y)) / rowSums(cells)
  list(
    centre = if (family$has_variance) mean(y[cells]) else 0,
    step = step,
    movement = max(step, root_mean_square(moved), na.rm = TRUE),
    level = max(step, root_mean_square(levels[rowSums(cells) > 0])),
    shock = if (family$has_variance && !isTRUE(data$unknown_sd)) drift else course,
    course = course,
    rounding = rounding,
    spread = period_spread((y - mean(y[cells])) / step, cells, (noise + lasting / 2) / step^2, data$time),
    noise = if (isTRUE(data$unknown_sd)) relative_variances(data) else noise,
    covariates = vapply(columns, covariate_unit, 0, status$fitted)
  )
}

# The root of the mean, over steps, of the variance between groups of the step. It is 0 if that is rounding error.
step_sd <- function(x, cells) {
  size <- max(abs(x[cells]), .Machine$double.xmin)
  x <- replace(x, !cells, NA) / size
  steps <- column_steps(x)
  seen <- colSums(!is.na(steps))
  squares <- colSums(sweep(steps, 2, colMeans(steps, na.rm = TRUE))^2, na.rm = TRUE)
  variance <- if (any(seen > 1)) {
    mean((squares / (seen - 1))[seen > 1])
  } else {
    2 * sum(two_way_residuals(cells)(x)^2) / max(sum(cells), 1)
  }
  if (variance > 1e-26) size * sqrt(variance) else 0
}

# Small cells' noise hides how little the groups drift. So these are the sds of a `step` and of its `noise` in a cell of
# the mean size, over the sd of all the steps. They are the likeliest, given how much more the small cells scatter.
shares_in_large_cells <- function(y, cells, n) {
  steps <- column_steps(replace(y, !cells, NA))
  seen <- !is.na(steps) & rep(colSums(!is.na(steps)) > 1, each = nrow(steps))
  inverse_sizes <- (1 / n[, -1, drop = FALSE] + 1 / n[, -ncol(n), drop = FALSE])[seen]
  if (sum(seen) < 20 || stats::sd(log(inverse_sizes)) < 0.5) {
    return(c(step = 1, noise = 0))
  }
  shape <- function(share) 1 - share + share * inverse_sizes * mean(1 / inverse_sizes)
  period_total <- function(x) stats::ave(x, col(steps)[seen], FUN = sum)
  deviance <- function(share) {
    weights <- 1 / shape(share)
    mean(log(mean(weights * (steps[seen] - period_total(weights * steps[seen]) / period_total(weights))^2) / weights))
  }
  share <- stats::optimize(deviance, 0:1, tol = 1e-8)$minimum
  sqrt(c(step = 1, noise = share) / mean(shape(share)))
}

# The error that outcomes must have if they often repeat exactly, as rates of zero do. It is the share of the steps
# that are zero, times the median size of the others.
rounding_sd <- function(y, cells) {
  sizes <- abs(stats::na.omit(c(column_steps(replace(y, !cells, NA)))))
  if (any(sizes > 0)) mean(sizes == 0) * stats::median(sizes[sizes > 0]) else 0
}

# The share of a step's sd that the covariates leave. Shocks as large as a strong covariate's effect would widen the
# interval of a panel with few groups. It is an upper 97.5% confidence limit, so that a chance fit does not narrow it.
unexplained_share <- function(y, cells, columns, time) {
  seen <- !is.na(column_steps(replace(y, !cells, NA)))
  df <- sum(pmax(colSums(seen) - 1, 0)) - length(columns)
  if (length(columns) == 0 || df < 2) {
    return(1)
  }
  within_periods <- function(steps) {
    steps <- steps[seen] / max(abs(steps[seen]), .Machine$double.xmin)
    steps - stats::ave(steps, col(seen)[seen])
  }
  steps_of <- function(x) if (is.matrix(x)) column_steps(x) else outer(x, diff(as.double(time)))
  outcome <- within_periods(column_steps(y))
  x <- vapply(columns, function(x) within_periods(steps_of(replace(x, is.na(x), 0))), outcome)
  left <- sum(qr.resid(qr(x), outcome)^2) / stats::qchisq(0.025, df)
  share <- sqrt(left / (sum(outcome^2) / (df + length(columns))))
  # The floor is for covariates that give the outcome exactly.
  if (is.finite(share)) min(max(share, 1e-3), 1) else 1
}

# The variance of each cell's sampling error, as far as these `cells` show it, apart from any that lasts.
sampling_variances <- function(data, cells) {
  n <- data$n[cells]
  variances <- if (!family_of(data)$has_variance) {
    family_of(data)$likelihood$level_variance(data)
  } else if (!is.null(data$sampling)) {
    data$sampling$passing
  } else {
    sum(data$ss[cells][n > 1]) / max(sum(n - 1), 1) / data$n
  }
  unname(replace(variances, data$n == 0, 0))
}

# The same, over that of a cell of the median size, where only the sizes are known.
relative_variances <- function(data) {
  unname(ifelse(data$n > 0, stats::median(data$n[data$n > 0]) / data$n, 0))
}

first_positive <- function(...) {
  values <- c(...)
  values[which(values > 0)[1]]
}

# A named list: a vector for each fixed covariate, and then a matrix for each varying one.
covariate_columns <- function(data) {
  fixed <- lapply(seq_along(colnames(data$fixed)), function(column) as.double(data$fixed[, column]))
  varying <- lapply(seq_along(dimnames(data$varying)[[3]]), function(column) unname(data$varying[, , column]))
  stats::setNames(c(fixed, varying), c(colnames(data$fixed), dimnames(data$varying)[[3]]))
}

covariate_unit <- function(x, fitted) {
  spread <- function(x) root_mean_square(x - mean(x)) * sqrt(length(x) / (length(x) - 1))
  first_positive(if (is.matrix(x)) step_sd(x, fitted), spread(x[!is.na(x)]), 1)
}
