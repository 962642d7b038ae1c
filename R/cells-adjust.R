# From the cells as they were observed to those that the model sees: weighted, adjusted for case mix, and with a
# precision that allows for unequal weights, overdispersion and individuals who are seen again.

# Gives the `cells`, and the `outcome` with each individual's case mix taken out, where that has a meaning. For a
# survey, it also gives the `errors`: what each row in use adds to the error of its cell's mean.
adjust_cells <- function(cells, index, outcome, casemix, scope, family) {
  scales_repeats <- !is.null(index$roles$id) && any(cells$n > 1) && !models_repeats(outcome, family)
  if (!any(scales_repeats, !is.null(outcome$weight), length(casemix) > 0, family$counts_over_time)) {
    return(list(cells = cells, outcome = outcome))
  }
  rows <- in_family_unit(weigh_rows(index, outcome), take_rows(outcome$sd, index$rows), family, length(cells$periods))
  fit <- if (length(casemix) > 0) fit_casemix(rows, casemix_columns(index, casemix, scope), family)
  found <- if (family$has_variance) {
    weigh_measurements(rows, fit, cells, is.null(outcome$n))
  } else {
    weigh_events(rows, fit, family, length(cells$periods))
  }
  links <- link_repeats(index, cells$n)
  repeats <- if (!is.null(links)) read_repeats(index, links, rows, found$fitted)
  scales_repeats <- scales_repeats && !is.null(links)
  found <- if (scales_repeats) with_repeats(found, index, rows, repeats, family) else with_precision(found, 1, family)
  if (!is.null(found$values)) {
    outcome$value <- for_every_row(index, found$values)
  }
  coefficients <- if (!is.null(fit)) describe_casemix(fit, rows, found, repeats, cells$n > 0, family)
  repeated <- if (scales_repeats) repeats$repeated
  errors <- if (!is.null(survey_of(index$data))) rows$precision * (rows$y - found$fitted) / rows$n[rows$cell]
  found <- in_outcome_unit(found, rows$unit)
  cells <- adjusted_cells(cells, found, rows, coefficients, repeated)
  cells$mass_unit <- outcome[["weight_unit"]]
  list(outcome = outcome, cells = cells, errors = errors)
}

# `sd` is NULL unless the rows are summaries.
in_family_unit <- function(rows, sd, family, periods) {
  rows$sd <- if (!is.null(sd)) replace(sd, is.na(sd), 0)
  unit <- family$cells$unit(rows, periods)
  if (!is.null(unit)) {
    rows[c("y", "sd", "unit")] <- list(rows$y / unit, if (!is.null(rows$sd)) rows$sd / unit, unit)
  }
  rows
}

# A cell keeps its number of events, which is `n` times `mean`.
in_outcome_unit <- function(found, unit) {
  if (is.null(unit)) found else replace(found, c("n", "mean"), list(found$n / unit, found$mean * unit))
}

adjusted_cells <- function(raw, found, rows, coefficients, repeated) {
  shape <- function(values, missing = NaN) replace(matrix(values, nrow(raw$n)), raw$n == 0, missing)
  new_cells(
    raw$groups, raw$periods, shape(found$n, 0), shape(found$mean), shape(found$ss), raw$binary,
    raw = raw[c("n", "mean", "ss")], mass = shape(rows$mass, 0),
    weight = if (!is.null(rows$given)) shape(rows$given, 0),
    trials = if (!is.null(found$trials)) lapply(found$trials, shape, 0), mix = found$mix,
    errors = coefficients$errors, casemix = coefficients$table, repeated = repeated, unknown_sd = raw$unknown_sd
  )
}

# Whether the model itself has the correlation of an individual's outcomes.
models_repeats <- function(outcome, family) {
  family$has_variance && is.null(outcome$weight)
}

# Summaries are left as they are, since a weight then applies to the whole cell.
weigh_measurements <- function(rows, fit, cells, are_individuals) {
  if (!are_individuals) {
    return(cells[c("n", "mean", "ss")])
  }
  shifts <- if (is.null(fit)) 0 else fit$within + fit$between[rows$cell]
  values <- rows$y - shifts
  means <- weighted_means(rows, values)
  fitted <- means[rows$cell] + shifts
  squares <- residual_squares(rows, fitted, 1)
  spare <- length(values) - sum(rows$n > 0)
  variances <- squares$observed / squares$expected * spare / (spare - length(fit$coefficients))
  # One row, or one weight that dwarfs the rest, says nothing of the variance.
  n <- ifelse(rows$n < 1 + 1e-8, 1, rows$n)
  list(n = n, mean = means, ss = ifelse(n > 1, variances * (n - 1), 0), values = values, fitted = fitted)
}

weigh_events <- function(rows, fit, family, periods) {
  found <- if (is.null(fit)) {
    means <- weighted_means(rows, rows$y)
    list(n = rows$n, mean = means, fitted = means[rows$cell])
  } else {
    standardise_events(rows, fit, family)
  }
  c(found, list(dispersion = pmax(family$cells$dispersion(rows, found$fitted, periods), family$cells$least_dispersion)))
}

with_repeats <- function(found, index, rows, repeats, family) {
  allowed <- allow_for_repeats(index, rows, found$fitted, repeats)
  if (family$has_variance) {
    found$mean <- found$mean + c(allowed$shift)
  } else {
    found <- shift_events(found, allowed$shift, family)
  }
  with_precision(found, allowed$factor, family)
}

# Multiplies the sampling variances by each group's `factor`, and by the dispersion.
with_precision <- function(found, factor, family) {
  if (family$has_variance) {
    return(replace(found, "ss", list(found$ss * factor)))
  }
  factor <- pmax(found$dispersion * factor, family$cells$least_dispersion)
  found$n <- found$n / factor
  found$ss <- found$n * family$variance(found$mean)
  if (!is.null(found$trials)) {
    found$trials$n <- found$trials$n / factor
  }
  found
}

# The `table` and `errors` of new_cells().
describe_casemix <- function(fit, rows, found, repeats, seen, family) {
  spare <- length(rows$cell) - sum(seen)
  dispersion <- if (family$has_variance) {
    squares <- residual_squares(rows, found$fitted, 1)
    sum(squares$observed) / sum(squares$expected) * spare / (spare - length(fit$coefficients))
  } else if (!is.null(rows$unit)) {
    mean(found$dispersion)
  } else {
    max(mean(found$dispersion), 1)
  }
  # An individual who is seen again tells less the second time, and makes the groups' changes more precise.
  correlation <- max(repeats$correlation, 0)
  inflation <- if (is.null(repeats)) 1 else 1 + correlation * (repeats$visits - 1)
  covariance <- if (is.null(rows$unit)) {
    max(dispersion, 1e-100) * inflation * invert(fit$information)
  } else {
    inflation * casemix_sandwich(fit, rows, found$fitted, family)
  }
  precisions <- cell_sums(rows, rows$precision * family$variance(found$fitted))[seen]
  noise <- dispersion * (1 - correlation) / max(stats::median(precisions), mean(precisions))
  list(
    table = list2DF(list(term = fit$names, estimate = unname(fit$coefficients), std.error = sqrt(diag(covariance)))),
    errors = casemix_errors(fit$differences, covariance, seen, noise)
  )
}
