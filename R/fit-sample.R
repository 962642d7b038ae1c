# From group summaries to draws: the one call of the sampler.

# A fit keeps each group's quantiles at these normal scores, and not its draws.
group_quantile_scores <- seq(-3, 3, 0.25)

sample_posterior <- function(prepared, rules, prior, settings, variables, cores, progress) {
  order <- sampling_order(prepared)
  data <- sampler_data(prepared, order)
  prior <- resolve_prior(prior, colnames(prepared$treatment))
  attributes <- list(
    dim = c(settings$draws, settings$chains, length(variables)),
    dimnames = list(iteration = NULL, chain = NULL, variable = variables)
  )
  settings$group_probabilities <- stats::pnorm(group_quantile_scores)
  sampled <- with_progress(progress, "Sampling", function(progress) {
    native_fit(data, rules, prior, settings, attributes, cores, progress)
  })
  list(
    draws = sampled$draws,
    inclusion = inclusion_frame(prepared$terms$term, sampled$inclusion),
    groups = group_posteriors(sampled, order(order), prepared$family),
    collapsed = sampled$collapsed
  )
}

# Groups are sampled in an order set by their data, so that the draws do not
# depend on their names. Rounding keeps it the same in any units.
sampling_order <- function(prepared) {
  key <- function(x) round((x - mean(x)) / max(diff(range(x)), .Machine$double.xmin), 6)
  columns <- cbind(prepared$treatment, prepared$x)
  keys <- c(
    lapply(c(prepared$before[c("mean", "n", "ss")], prepared$after[c("mean", "n", "ss")]), key),
    lapply(seq_len(min(ncol(columns), 5)), function(column) key(columns[, column]))
  )
  do.call(order, unname(keys))
}

sampler_data <- function(prepared, order) {
  reorder <- function(table) lapply(table, `[`, order)
  list(
    binomial = prepared$family == "binomial",
    before = reorder(prepared$before),
    after = reorder(prepared$after),
    matched = if (!is.null(prepared$matched)) lapply(prepared$matched, reorder),
    offset = prepared[["offset"]][order],
    treatment = prepared$treatment[order, , drop = FALSE],
    x = prepared$x[order, , drop = FALSE],
    column_term = prepared$column_term
  )
}

inclusion_frame <- function(terms, probabilities) {
  probabilities <- matrix(replace(probabilities, is.nan(probabilities), NA), ncol = 3)
  list2DF(list(term = terms, change = probabilities[, 1], baseline = probabilities[, 2], exposure = probabilities[, 3]))
}

# `position` is where each of the fit's groups came in the sampler's order.
group_posteriors <- function(sampled, position, family) {
  summaries <- t(matrix(sampled$groups, ncol = 2 * length(position)))
  side <- function(rows) {
    list(mean = summaries[rows, 1], sd = summaries[rows, 2], quantiles = summaries[rows, -(1:2), drop = FALSE])
  }
  list(
    baseline = side(length(position) + position),
    change = side(position),
    noise_sd = if (family == "gaussian") sampled$noise_sd[position] else rep(NA_real_, length(position))
  )
}
