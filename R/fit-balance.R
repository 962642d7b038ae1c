# What the totals of the groups' weights do in a fit of two periods.

# Sets the problem's `balance` where the weights are there to balance the controls, and otherwise says if they matter.
with_balance <- function(problem, index, outcome) {
  if (is.null(outcome$weight)) {
    return(problem)
  }
  weights <- relative_weights(problem$cells)
  controls <- rowSums(doses_given(problem) != 0) == 0
  if (!balances_controls(problem$cells, !controls) || sum(controls) < 3) {
    note_group_weights(problem, weights, native_cell_summaries(outcome$weight, index$cell, cell_count(index)))
  } else if (are_uneven(weights[controls])) {
    weights <- weights / mean(weights[controls])
    centred <- controls * (weights - stats::weighted.mean(weights[controls], weights[controls]))
    problem$balance <- matrix(centred, dimnames = list(NULL, balance_name))
  }
  problem
}

# The change model combines groups by their precision, so a group's total weight has no say in the effect. `within`
# summarises the rows' weights in each cell.
note_group_weights <- function(problem, weights, within) {
  name <- show_names(problem$roles$weights)
  fact <- if (all(within$max - within$min <= 1e-9 * within$max) && spread_of(within$mean) > 1e-9 * max(within$mean)) {
    "are the same for all rows of a group in a period, so they do not change the effect"
  } else if (weights_move_effect(problem, weights)) {
    "differ between groups in a way that goes with their changes, which the printed effect ignores"
  }
  note_if_any(
    "group_weights", "warning", length(fact),
    "The weights, ", name, ", ", fact, ": this model weights individuals within groups. To weight the groups of both ",
    "arms too, as populations or inverse probabilities require, use `hdid_effects()`, or `hdid_panel()`, which also ",
    "takes two periods."
  )
}

# Whether least squares on the groups' changes moves beyond chance, and by half its standard error, once it is weighted.
weights_move_effect <- function(problem, weights) {
  x <- if (ncol(problem$x) < length(weights) / 2) centre_columns(problem$x)
  design <- cbind(1, centre_columns(problem$treatment), x)
  changes <- change_in(family_of(problem)$likelihood$observed(problem$cells))
  plain <- stats::.lm.fit(design, changes)
  df <- length(changes) - ncol(design)
  if (!are_uneven(weights) || plain$rank < ncol(design) || df < 3) {
    return(FALSE)
  }
  effects <- 1 + seq_len(ncol(problem$treatment))
  even <- regression_weights(design, 1)[effects, , drop = FALSE]
  contrast <- regression_weights(design, weights)[effects, , drop = FALSE] - even
  squares <- pmax(plain$residuals^2, sum(plain$residuals^2) / df)
  limits <- pmax(stats::qt(0.995, df) * sqrt(contrast^2 %*% squares), 0.5 * sqrt(even^2 %*% squares))
  any(abs(contrast %*% changes) > limits)
}

# The problem's `balance` for these groups. One that was not fitted stands for the weighted controls.
balance_of <- function(groups, problem) {
  column <- problem$balance[match(label_text(groups), label_text(problem$cells$groups)), , drop = FALSE]
  replace(column, is.na(column), 0)
}
