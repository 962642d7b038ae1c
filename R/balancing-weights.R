# Weights that make the untreated groups resemble the treated, as those of matching or of a propensity score do.
#
# A model combines groups by their precision, so the weights enter as a covariate that is in every model. A regression
# on the weights, read at their weighted mean, gives the weighted mean of the outcomes (Bang and Robins, 2005).

# That covariate's name, where it is reported.
balance_name <- "(weights)"

# Weights that several `treated` groups all share are not populations. They serve only to balance the controls, so they
# hold in an average over groups too.
balances_controls <- function(cells, treated) {
  if (is.null(cells[["weight"]]) || sum(treated) < 2) {
    return(FALSE)
  }
  weights <- relative_weights(cells)[treated]
  spread_of(weights) <= 1e-9 * max(weights)
}

# Each group's mean weight. A change of scale that all groups share in some period does not count.
relative_weights <- function(cells) {
  weight <- replace(cells$weight, cells$n == 0, NA)
  complete <- !is.na(rowSums(weight))
  scale <- if (any(complete)) colMeans(weight[complete, , drop = FALSE]) else rep(1, ncol(weight))
  mean_by_group(weight / rep(scale, each = nrow(weight)), cells)
}

# Over the periods that have outcomes.
mean_by_group <- function(values, cells) {
  rowSums(replace(values, cells$n == 0, 0)) / pmax(rowSums(cells$n > 0), 1)
}

# The sum bounds how far the weights can move a mean, in its standard errors.
are_uneven <- function(weights) {
  sqrt(sum((weights / mean(weights) - 1)^2)) > 0.1
}
