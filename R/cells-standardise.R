# Cells of events as they would be if each had the case mix of all the individuals together.

# `fit` is from fit_casemix(). Gives each row's `fitted` mean; and each cell's `mean`, `n` and `trials`, with the `mix`,
# as in new_cells(). `stretch` is how far its level moves when the link of its mean moves by one.
standardise_events <- function(rows, fit, family) {
  means <- weighted_means(rows, rows$y)
  finite <- is.finite(family$to_link(means))
  # A cell with no events is described where half an event would put it.
  anchors <- ifelse(finite, family$to_link(means), family$likelihood$observed(list(n = rows$n, mean = means)))
  levels <- levels_given_casemix(rows, fit$within, anchors, family)
  anchored <- family$from_link(levels[rows$cell] + fit$within)
  information <- cell_sums(rows, rows$precision * family$variance(anchored))
  levels <- levels - fit$between
  mix <- casemix_shares(rows, fit, levels, family)
  everyone <- family$from_link(outer(levels, mix, "+"))
  standard <- rowMeans(everyone)
  trials <- family$cells$casemix_trials(rows, anchored, means, levels)
  list(
    fitted = if (all(finite[rows$n > 0])) anchored else ifelse(finite[rows$cell], anchored, rows$y),
    mean = ifelse(finite, standard, means),
    n = information * family$variance(standard) / rowMeans(family$variance(everyone))^2,
    trials = trials, mix = if (!is.null(trials)) mix,
    stretch = family$variance(standard) / rowMeans(family$variance(everyone))
  )
}

# The level at which each cell's fitted means average what its anchor gives.
levels_given_casemix <- function(rows, within, anchors, family) {
  wanted <- rows$n * family$from_link(anchors)
  levels <- anchors
  for (iteration in 1:200) {
    fitted <- family$from_link(levels[rows$cell] + within)
    slopes <- pmax(cell_sums(rows, rows$precision * family$variance(fitted)), .Machine$double.xmin)
    # Longer steps can swing from one side of a logistic curve to the other.
    steps <- pmin(pmax((wanted - cell_sums(rows, rows$precision * fitted)) / slopes, -1.5), 1.5)
    levels <- levels + steps
    if (max(abs(steps), na.rm = TRUE) < 1e-6) break
  }
  levels
}

# What case mix adds to the link in each of `count` equal shares of the individuals, from the lowest to the highest.
# They come from a fine histogram, which needs no sorting and does not depend on the order of the rows.
casemix_shares <- function(rows, fit, levels, family, count = 16) {
  typical <- stats::weighted.mean(levels, rows$mass, na.rm = TRUE)
  shifts <- fit$within + fit$between[rows$cell]
  bins <- list(cell = as.integer(pmin(pmax(20 * shifts, -400), 400) + 401.5), cells = 801)
  weights <- rows$precision * (rows$mass / rows$n)[rows$cell]
  mass <- cell_sums(bins, weights)
  events <- cell_sums(bins, weights * family$from_link(typical + shifts))
  edges <- sum(mass) * 0:count / count
  below <- stats::approx(c(0, cumsum(mass)), c(0, cumsum(events)), edges, rule = 2, ties = "ordered")$y
  means <- pmax(diff(below) / diff(edges), 0)
  pmin(pmax(family$to_link(pmin(means, family$from_link(Inf))) - typical, -40), 40)
}

# Trials of one risk whose likelihood has the mode, curvature and skew of a cell whose individuals' risks differ. With
# no events, or only events, it has the slope and curvature at the anchor.
equivalent_trials <- function(rows, risks, means, levels) {
  total <- function(values) cell_sums(rows, rows$precision * values)
  information <- total(risks * (1 - risks))
  risk <- ifelse(
    means == 0, total(risks^2) / total(risks),
    ifelse(means == 1, information / total(1 - risks), total(risks^2 * (1 - risks)) / information)
  )
  risk <- pmin(pmax(risk, 1e-12), 1 - 1e-12)
  list(
    n = information / (risk * (1 - risk)), mean = ifelse(means %in% 0:1, means, risk),
    offset = stats::qlogis(risk) - levels
  )
}
