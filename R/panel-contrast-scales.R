# The contrast is a difference in risks or rates. This puts it on a family's other scales.

# `found` is from panel_estimand(). Each row's observed mean is compared with that mean less its contrast. The
# result is for one unit of this `dose`.
contrast_on_scale <- function(found, posterior, average, estimand, dose) {
  if (is_plain_difference(posterior$data, estimand)) {
    return(scale_estimates(found, 1 / dose))
  }
  rows <- row_risks(found, posterior, average, estimand)
  seen <- rows$inside(rows$seen)
  otherwise <- rows$inside(seen - found$estimate)
  # The row's own sampling error moves what was seen, and the rest of the error moves what it is compared with.
  spread <- apply(found$draws, 2, stats::sd)
  sampling <- pmin(family_of(posterior$data)$variance(seen) / rows$trials, spread^2)
  wanted <- sqrt(sampling / rows$slope(seen)^2 + (spread^2 - sampling) / rows$slope(otherwise)^2)
  errors <- (found$draws - rep(found$estimate, each = nrow(found$draws))) *
    rep(wanted / pmax(spread, .Machine$double.xmin), each = nrow(found$draws))
  estimate <- rows$to_scale(seen) - rows$to_scale(otherwise)
  from <- function(x) if (estimand$compares == "ratio") exp(x / dose) else x / dose
  replace(found, c("estimate", "draws"), list(from(estimate), from(errors + rep(estimate, each = nrow(errors)))))
}

# As above for small contrasts, and with the log of a ratio. A test of these is the same on every scale.
contrast_near_zero <- function(found, posterior, average, estimand, dose) {
  if (is_plain_difference(posterior$data, estimand)) {
    return(scale_estimates(found, 1 / dose))
  }
  rows <- row_risks(found, posterior, average, estimand)
  scale_estimates(found, 1 / (dose * rows$slope(rows$inside(rows$expected))))
}

is_plain_difference <- function(data, estimand) {
  estimand$compares == "difference" && (estimand$averages == "mean" || !has_several_measures(data))
}

# Each row's `seen` and `expected` mean, and its effective number of `trials`. `to_scale()` takes means to where
# they are subtracted, at this `slope()`, and `inside()` keeps them half an event from the edges of their range.
row_risks <- function(found, posterior, average, estimand) {
  family <- family_of(posterior$data)
  weight <- cell_weights(posterior$data, average)
  mean_of <- function(values) member_means(values, found$members, weight)
  seen <- average_parts(lapply(completed_posteriors(posterior), function(one) one$data$mean))
  expected <- mean_of(posterior$cells$expected)
  trials <- member_totals(weight, found$members) / mean_of(weight / posterior$data$n)
  link <- stats::make.link(if (estimand$averages == "mean") "log" else family$link)
  slope <- function(means) link$mu.eta(link$linkfun(means))
  # Unlike risks blunt a move that they share on the link's scale.
  blunting <- mean_of(slope(posterior$cells$expected)) / slope(expected)
  list(
    seen = mean_of(seen), expected = expected, trials = trials,
    to_scale = function(means) link$linkfun(means) / blunting, slope = function(means) slope(means) * blunting,
    inside = function(means) pmin(pmax(means, 0.5 / (trials + 1)), family$from_link(Inf) - 0.5 / (trials + 1))
  )
}
