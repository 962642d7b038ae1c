# The regression of the individuals' outcomes on their case mix, with a free level for each cell. Only differences
# within cells inform it, so nothing about the groups or the treatment can bias it.

# On the scale of the link, the prior sd of the effect of a column's whole range. It only keeps finite the coefficient
# of a category that has no events.
casemix_prior_sd <- 25

# `rows` are from weigh_rows(), and `columns` from casemix_columns().
#   names, coefficients  Of the columns that could be estimated.
#   columns              Those columns.
#   information          The coefficients' information, were the dispersion one.
#   within               For each row, what its case mix adds to its cell's level.
#   between              For each cell, what its case mix adds to that of the average individual.
#   differences          A matrix of cells by columns: how each cell differs from the average individual.
fit_casemix <- function(rows, columns, family) {
  plain <- native_casemix_sums(columns, rows$precision, rows$y)
  kept <- estimable_columns(columns, products_within(plain, rows$n), rows)
  columns <- take_casemix_columns(columns, kept)
  means <- columns$centres + plain$by_cell[, kept, drop = FALSE] / pmax(rows$n, .Machine$double.xmin)
  average <- rep(colSums(means * rows$mass) / sum(rows$mass), each = nrow(means))
  sds <- sqrt(diag(products_within(plain, rows$n))[kept] / sum(rows$n))
  ridge <- if (family$has_variance) 0 * sds else (pmin(columns$range, 20 * sds) / casemix_prior_sd)^2
  found <- maximise_within_cells(rows, columns, family, ridge)
  coefficients <- found$coefficients * family$cells$casemix_shrinkage(found$by_cell, rows$n)
  list(
    names = columns$names, columns = columns, coefficients = coefficients, information = found$information,
    within = native_casemix_predict(columns, coefficients),
    between = drop((columns$centres - average) %*% coefficients), differences = means - average
  )
}

# The sums of squares and products about the cells' weighted means. `totals` are those of the weights.
products_within <- function(sums, totals) {
  sums$products - crossprod(sums$by_cell / sqrt(pmax(totals, .Machine$double.xmin)))
}

# Earlier columns stay.
estimable_columns <- function(columns, products, rows) {
  varies <- diag(products) > (1e-10 * columns$range)^2 * sum(rows$n)
  decomposition <- qr(stats::cov2cor(products[varies, varies, drop = FALSE]), tol = 1e-9)
  kept <- sort(which(varies)[decomposition$pivot[seq_len(decomposition$rank)]])
  note_if_any(
    "redundant_casemix", "message", length(varies) - length(kept),
    "Dropped ", show_names(columns$names[-kept]), " from `casemix`. A column cannot be used if, within each group ",
    "and period, it is constant or collinear with the other columns."
  )
  spare <- length(rows$cell) - sum(rows$n > 0)
  if (spare < length(kept) + 10) {
    stop_data(
      paste0(
        "`casemix` has ", count_of(length(kept), "column"), ", and there are only ", count_of(spare, "row"),
        " beyond the first of each group and period to estimate them from."
      ),
      "Use fewer terms, or put them in the formula, which uses only their group means."
    )
  }
  kept
}

# Newton's method, with the cells' levels eliminated. A cell with no events has an infinite level, and tells nothing.
maximise_within_cells <- function(rows, columns, family, ridge) {
  linear <- family$to_link(weighted_means(rows, rows$y))[rows$cell]
  coefficients <- 0 * ridge
  residuals_at <- function(linear) rows$precision * (rows$y - family$from_link(linear))
  residuals <- residuals_at(linear)
  for (iteration in 1:100) {
    weights <- rows$precision * family$variance(family$from_link(linear))
    sums <- native_casemix_sums(columns, weights, residuals)
    by_cell <- cell_sums(rows, weights)
    per_weight <- ifelse(by_cell > 1e-200, 1 / by_cell, 0)
    level_steps <- cell_sums(rows, residuals) * per_weight
    information <- products_within(sums, by_cell) + diag(ridge, length(ridge))
    step <- drop(invert(information) %*% (sums$score - crossprod(sums$by_cell, level_steps) - ridge * coefficients))
    # The step is then a thousandth of the coefficients' error.
    if (family$link == "identity" || sum(step * information %*% step) + sum(level_steps^2 * by_cell) < 1e-6) {
      return(list(coefficients = coefficients + step, information = information, by_cell = by_cell))
    }
    move <- native_casemix_predict(columns, step) + (level_steps - drop(sums$by_cell %*% step) * per_weight)[rows$cell]
    slope <- function(residuals, share) sum(residuals * move) - sum(ridge * (coefficients + share * step) * step)
    gain <- slope(residuals, 0)
    for (share in 2^-(0:40)) {
      residuals <- residuals_at(linear + share * move)
      if (isTRUE(slope(residuals, share) > -gain / 2)) break
    }
    linear <- linear + share * move
    coefficients <- coefficients + share * step
  }
  stop_data(
    "The coefficients of `casemix` could not be estimated.",
    "Look for extreme values in its columns, and for a column that predicts the outcome almost perfectly."
  )
}

# The coefficients' covariance, whatever the variance of a row. That of a cost grows faster than its mean. The prior's
# information is added to the residuals', so that a category with only zeros does not seem to be known exactly.
casemix_sandwich <- function(fit, rows, fitted, family) {
  sums <- function(weights) {
    c(native_casemix_sums(fit$columns, weights, weights), list(totals = cell_sums(rows, weights)))
  }
  bread <- sums(rows$precision * family$variance(fitted))
  meat <- sums((rows$precision * (rows$y - fitted))^2)
  centres <- bread$by_cell / pmax(bread$totals, .Machine$double.xmin)
  cross <- crossprod(meat$by_cell, centres)
  products <- meat$products - cross - t(cross) + crossprod(centres * sqrt(meat$totals))
  inverse <- invert(fit$information)
  inverse %*% (products + fit$information - products_within(bread, bread$totals)) %*% inverse
}

# Columns in very different units would look singular.
invert <- function(information) {
  scale <- 1 / sqrt(diag(information))
  chol2inv(chol(information * outer(scale, scale))) * outer(scale, scale)
}

# A logit's coefficients are too large by about a share 1 / n when each cell of n has a level of its own.
logit_shrinkage <- function(information, n) {
  used <- information > 0
  if (any(used)) 1 - sum(information[used] / pmax(n[used], 2)) / sum(information) else 1
}

# The case mix's errors, as in new_cells(), in the directions in which they add 1% or more to `noise`: the sampling
# variance of a typical cell.
casemix_errors <- function(differences, covariance, seen, noise) {
  scale <- sqrt(diag(covariance))
  errors <- (differences * rep(scale, each = nrow(differences))) %*% t(chol(stats::cov2cor(covariance))) * c(seen)
  period <- c(col(seen))
  errors <- (errors - (rowsum(errors, period) / pmax(colSums(seen), 1))[period, , drop = FALSE]) * c(seen)
  directions <- eigen(crossprod(errors), symmetric = TRUE)
  kept <- directions$values > max(0.01 * noise, 1e-12 * directions$values[[1]])
  if (any(kept)) {
    errors <- errors %*% directions$vectors[, kept, drop = FALSE]
    # The sign of a direction is arbitrary, and must not depend on rounding.
    array(errors * rep(sign(colSums(errors^3)), each = nrow(errors)), c(dim(seen), sum(kept)))
  }
}
