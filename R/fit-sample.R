# From group summaries to draws.

# A fit keeps each group's quantiles at these normal scores, and not its draws.
group_quantile_scores <- seq(-3, 3, 0.25)

# `data` is from sampler_data().
sample_posterior <- function(problem, data, rules, prior, settings, parameters, cores, progress = NULL) {
  prior <- resolve_prior(prior, colnames(problem$treatment))
  attributes <- list(
    dim = c(settings$draws, settings$chains, nrow(parameters)),
    dimnames = list(iteration = NULL, chain = NULL, variable = parameters$variable)
  )
  settings$variables <- parameters
  settings$group_probabilities <- stats::pnorm(group_quantile_scores)
  sampled <- native_fit(data, sampler_rules(rules, data), prior, settings, attributes, cores, progress)
  list(
    draws = sampled$draws,
    inclusion = inclusion_frame(problem$terms$term, sampled$inclusion),
    groups = group_posteriors(sampled, order(data$order), family_of(problem)),
    collapsed = sampled$collapsed
  )
}

# Groups are sampled in an order set by their data, so that the draws do not
# depend on their names. Rounding keeps it the same in any units.
sampling_order <- function(problem) {
  key <- function(x) round((x - mean(x)) / max(diff(range(x)), .Machine$double.xmin), 6)
  columns <- cbind(problem$treatment, problem$x)
  moments <- function(period) in_period(problem$cells, period)[c("mean", "n", "ss")]
  keys <- c(
    lapply(c(moments(1), moments(2)), key),
    lapply(seq_len(min(ncol(columns), 5)), function(column) key(columns[, column]))
  )
  do.call(order, unname(keys))
}

# A list, with the sampler's data for each completed problem.
completed_data <- function(problem) {
  lapply(completed_problems(problem), function(completed) sampler_data(completed, sampling_order(completed)))
}

sampler_data <- function(problem, order) {
  reorder <- function(table) lapply(table, take_rows, order)
  cells <- take_cell_rows(problem$cells, order)
  errors <- changes_of_errors(cells$errors, length(order))
  # These make one more term. The baseline's curve has a standard normal coefficient, as the errors have.
  known <- cbind(problem[["balance"]][order, , drop = FALSE], problem$baseline[order, , drop = FALSE], errors)
  modifiers <- problem$modifiers
  list(
    order = order,
    family = family_of(problem)$sampled_as,
    cells = cells[c("n", "mean", "ss")],
    unknown_sd = cells$unknown_sd,
    # A closer approximation would slow this sampler's mixing.
    events = family_of(problem)$likelihood$events(cells, closeness = 50),
    weights = mass_of(cells)[, 2],
    matched = if (!is.null(problem$matched)) lapply(problem$matched, reorder),
    offset = problem$offset[order],
    treatment = problem$treatment[order, , drop = FALSE],
    x = cbind(problem$x[order, , drop = FALSE], known),
    column_term = c(problem$column_term, rep(nrow(problem$terms) + 1L, ncol(known))),
    known = ncol(known),
    errors = ncol(errors) + !is.null(problem$baseline),
    modifier_columns = which(is_modifier(problem$terms)[problem$column_term]),
    modifier_values = if (is.null(modifiers)) numeric() else centred_modifiers(modifiers, problem$x)[order, ]
  )
}

# The errors of the case mix's coefficients are unknowns of the change model, with their own standard normal prior.
changes_of_errors <- function(errors, groups) {
  if (is.null(errors)) {
    return(matrix(0, groups, 0))
  }
  changes <- matrix(errors[, 2, ] - errors[, 1, ], groups)
  changes[, apply(changes, 2, spread_of) > 1e-8 * max(abs(errors)), drop = FALSE]
}

sampler_rules <- function(rules, data) {
  if (data$known > 0) with_known_term(rules) else rules
}

inclusion_frame <- function(terms, probabilities) {
  probabilities <- matrix(replace(probabilities, is.nan(probabilities), NA), ncol = 3)[seq_along(terms), , drop = FALSE]
  list2DF(list(term = terms, change = probabilities[, 1], baseline = probabilities[, 2], exposure = probabilities[, 3]))
}

# `position` is where each of the fit's groups came in the sampler's order.
group_posteriors <- function(sampled, position, family) {
  summaries <- t(matrix(sampled$groups, ncol = 2 * length(position)))
  at <- function(rows) {
    list(mean = summaries[rows, 1], sd = summaries[rows, 2], quantiles = summaries[rows, -(1:2), drop = FALSE])
  }
  list(
    baseline = at(length(position) + position),
    change = at(position),
    sampling_sd = if (family$has_variance) sampled$sampling_sd[position] else rep(NA_real_, length(position))
  )
}
