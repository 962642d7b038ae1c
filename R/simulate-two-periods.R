# One replication of a design of two periods.

# A list that holds the data frame `data`.
simulate_two_periods <- function(spec, treatments, seed, replication) {
  drawn <- draw_two_periods(spec, seed, replication)
  if (needs_rows(spec)) {
    drawn <- complete_two_periods(drawn, spec, seed, replication)
  }
  data <- list2DF(c(
    list(group = as.integer(drawn$group), period = as.integer(drawn$period), y = drawn$y),
    spread_over_rows(drawn$treatment, treatments, drawn$group),
    spread_over_rows(drawn$x, covariate_names(spec), drawn$group),
    if (has_casemix(spec)) list(severity = drawn$severity), if (any(spec$size_both > 0)) list(id = drawn$id)
  ))
  list(data = data)
}

# Where R completes the data, Rust draws normal outcomes, from which the real ones are made. Where R chooses the groups
# too, Rust leaves them untreated, and its doses are their eagerness.
draw_two_periods <- function(spec, seed, replication) {
  if (needs_rows(spec)) {
    spec$family <- gaussian_family()$name
  }
  if (is_chosen(spec)) {
    spec[c("effect", "effect_sd", "binary")] <- list(0 * spec$effect)
  }
  drawn <- native_simulate(spec, seed, replication)
  c(drawn, list(id = number_individuals(drawn, spec)))
}

# Sets the real `y`, `severity` and `treatment`, and adds the true `levels`, a matrix of groups by periods.
complete_two_periods <- function(drawn, spec, seed, replication) {
  groups <- length(spec$size_before)
  counts <- c(severity = max(drawn$id), passing = 2 * groups, effect = groups * length(spec$effect))
  deviates <- named_deviates(counts, seed, replication, completing = TRUE)
  cell <- cbind(drawn$group, drawn$period + 1)
  levels <- cbind(drawn$baseline, drawn$baseline + drawn$change)
  own <- (drawn$y - levels[cell]) / spec$sigma
  outcomes <- function(levels, severity) {
    family_of(spec)$design$draw_outcomes(levels[cell] + casemix_shift(spec, severity), own, spec)
  }
  levels <- levels + spec$tau_passing * deviates$passing
  severity <- deviates$severity[drawn$id]
  if (is_chosen(spec)) {
    before <- cell_averages(outcomes(levels, severity), cell)[, 1]
    drawn$treatment <- cut_doses(drawn$treatment + appeal_of(spec, drawn$baseline, before), spec)
    effects <- rep(spec$effect, each = groups) + rep(spec$effect_sd, each = groups) * deviates$effect
    levels[, 2] <- levels[, 2] + rowSums(drawn$treatment * effects)
  }
  is_newcomer <- !drawn$id %in% drawn$id[drawn$period == 0]
  severity <- severity + spec$casemix_drift * drawn$treatment[drawn$group] * is_newcomer
  replace(drawn, c("y", "severity", "levels"), list(outcomes(levels, severity), severity, levels))
}

# `doses` is a matrix of groups by treatments.
cut_doses <- function(doses, spec) {
  for (column in which(spec$binary)) {
    treated <- spec$treated_groups[[column]]
    doses[, column] <- if (is.na(treated)) doses[, column] > 0 else rank(-doses[, column]) <= treated
  }
  doses
}

spread_over_rows <- function(values, names, group) {
  by_group <- matrix(values, ncol = length(names))
  stats::setNames(lapply(seq_along(names), function(column) by_group[group, column]), names)
}

number_individuals <- function(drawn, spec) {
  in_earlier_groups <- cumsum(c(0, spec$size_before + spec$size_after - spec$size_both))
  as.integer(in_earlier_groups[drawn$group] + drawn$individual)
}
