# The contrast of a posterior from alike_job().

# As the native contrasts, of the `observed` cells and then the expected ones, but with each stratum's own controls.
# `working` puts a matrix of means in the units of `observed`.
alike_contrasts <- function(posterior, noise, count, comparison, observed, working) {
  data <- posterior$data
  by_groups <- identical(comparison$weight, cell_weights(data, "groups"))
  if (by_groups && balances_controls(data, !is.na(posterior$status$onset))) {
    comparison$control_weight <- comparison$control_weight * relative_weights(data)
  }
  if (!is.null(data[["others"]]) && is.null(data[["weight"]]) && !by_groups) {
    # A control with few who are not eligible says little of the gap between the subgroups.
    others <- rowSums(data$others$mass)
    comparison$control_weight <- comparison$control_weight * others / (others + rowSums(mass_of(data)))
  }
  unbalanced <- if (!is.null(posterior$cells[["balance"]])) working(expected_without_balance(posterior))
  parts <- lapply(within_strata(comparison, data[["stratum"]]), function(comparison) {
    replicate_natively(
      "panel_contrasts", posterior, noise, count,
      comparison = comparison, observed = c(observed, unbalanced)
    )
  })
  found <- Reduce(function(total, part) Map(`+`, total, part), parts)
  if (!is.null(unbalanced)) {
    # The contrast weights its own controls, so it removes only the user's covariates.
    totals <- matrix(found$observed, ncol = 3)
    found$observed <- c(totals[, -2])
    found$replicated <- found$replicated + totals[, 3] - totals[, 2]
  }
  found
}

expected_without_balance <- function(posterior) {
  cells <- posterior$cells
  family <- family_of(posterior$data)
  fitted <- posterior$status$fitted
  levels <- rowSums(cells$balance * fitted) / pmax(rowSums(fitted), 1)
  family$from_link(family$to_link(cells$expected) - cells$balance + levels)
}

# One comparison for each stratum that has cells to compare, with its own controls. A group with none has them all.
within_strata <- function(comparison, stratum) {
  if (is.null(stratum) || comparison$rows == 0) {
    return(list(comparison))
  }
  lapply(unique(rep_len(stratum, length(comparison$row))[comparison$row > 0]), function(one) {
    comparison$row <- comparison$row * stratum %in% one
    comparison$control_weight <- comparison$control_weight * (is.na(one) | stratum %in% one)
    comparison
  })
}
