# The units in which a panel's priors are stated. They come from untreated cells, so no effect can change them.

# On the link's scale: `centre`, the sd of a `step` between periods, that of a group's whole `movement`, and that
# of the groups' `level`s. `shock` is the unit of the groups' shocks, and `covariates` has that of each column.
panel_units <- function(data, roles) {
  binomial <- data$family == "binomial"
  y <- if (binomial) log((data$n * data$mean + 0.5) / (data$n * (1 - data$mean) + 0.5)) else data$mean
  calm <- roles$untreated & roles$fitted
  # Doses may leave too few untreated cells.
  cells <- if (step_sd(y, calm) > 0) calm else roles$fitted
  step <- first_positive(step_sd(y, cells), if (binomial) 1 else sampling_step_sd(data, cells))
  if (is.na(step)) {
    stop_data(
      "Apart from their groups and periods, the outcomes do not vary, so there is no error to estimate.",
      "Check the outcome, and that at least two groups are untreated in the same two periods."
    )
  }
  left <- two_way_residuals(cells)(y)
  spans <- which(rowSums(cells) > 1)
  moved <- left[cbind(spans, last_true(cells)[spans])] - left[cbind(spans, first_true(cells)[spans])]
  levels <- rowSums(two_way_residuals(cells, groups = FALSE)(y)) / rowSums(cells)
  list(
    centre = if (binomial) 0 else mean(y[cells]),
    step = step,
    shock = if (binomial) logit_shock(step, data$n[cells], data$mean[cells]) else step,
    movement = max(step, root_mean_square(moved), na.rm = TRUE),
    level = max(step, root_mean_square(levels[rowSums(cells) > 0])),
    covariates = vapply(covariate_columns(data), covariate_unit, 0, roles$fitted)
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

# Where events are few, the steps of the observed log odds are nearly all sampling error, and shocks as large would
# inflate every imputed risk. So that part is taken out, down to a floor.
logit_shock <- function(step, n, share) {
  sampling <- 2 * mean(1 / (n * share + 0.5) + 1 / (n * (1 - share) + 0.5))
  min(step, sqrt(max(step^2 - sampling, 0.1^2)))
}

sampling_step_sd <- function(data, cells) {
  sqrt(2 * sum(data$ss[cells]) / sum(data$n[cells] - 1) * mean(1 / data$n[cells]))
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
