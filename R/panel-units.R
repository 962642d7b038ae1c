# The units in which a panel's priors are stated. They come from untreated cells, so no effect can change them.

# On the link's scale: `centre`, the sd of a `step` between periods, that of a group's whole `movement`, and that
# of the groups' `level`s. Then the units of the walk and passing shocks (`shock`), of the common `course`s, and of
# each column of `covariates`. `adjusting` says which of those columns the model may adjust for.
panel_units <- function(data, status, adjusting = TRUE) {
  family <- family_of(data)
  y <- family$likelihood$observed(data)
  calm <- status$untreated & status$fitted
  # Doses may leave too few untreated cells.
  cells <- if (step_sd(y, calm) > 0) calm else status$fitted
  sampling <- sampling_step_sd(data, cells)
  step <- first_positive(step_sd(y, cells), sampling)
  if (is.na(step)) {
    stop_data(
      "The outcomes do not vary beyond what the groups and periods explain, so there is no error to estimate.",
      "Check the outcome, and that at least two groups are untreated in the same two periods."
    )
  }
  # Courses as large as the sampling error would crowd out the walk. On the scale of log odds, any shocks as large
  # would inflate every imputed risk where events are few.
  columns <- covariate_columns(data)
  adjusting_columns <- columns[rep_len(adjusting, length(columns))]
  drift <- step * unexplained_share(y, cells, adjusting_columns, data$time)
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
    shock = if (family$has_variance) drift else course,
    course = course,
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

# The part of a step's sd that sampling error gives.
sampling_step_sd <- function(data, cells) {
  n <- data$n[cells]
  variances <- if (!family_of(data)$has_variance) {
    family_of(data)$likelihood$level_variance(data)[cells]
  } else if (!is.null(data$sampling)) {
    (data$sampling$passing + data$sampling$lasting / 2)[cells]
  } else {
    sum(data$ss[cells][n > 1]) / max(sum(n - 1), 1) / n
  }
  sqrt(2 * mean(variances))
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
