# One replication of a design of many periods.

# The data frame `data`, and the `target`: a matrix of groups by periods with each cell's true effect on its mean.
simulate_panel <- function(spec, name, seed, replication) {
  groups <- length(spec$size_before)
  periods <- spec$panel$periods
  people <- sum(spec$size_before)
  counts <- c(
    x = groups * length(spec$change), adoption = groups, baseline = groups, effect = groups,
    steps = groups * (periods - 1), passing = groups * periods, lasting = people, own = people * periods
  )
  deviates <- split(native_deviates(sum(counts), seed, replication), rep(factor(names(counts), names(counts)), counts))
  cells <- simulate_cells(spec, deviates)
  family <- family_of(spec)
  group <- rep(rep(seq_len(groups), spec$size_before), periods)
  period <- rep(seq_len(periods), each = people)
  cell <- cbind(group, period)
  stays <- rep(sequence(spec$size_before) <= rep(spec$size_both, spec$size_before), periods)
  levels <- cells$untreated + cells$effect
  id <- ifelse(stays, rep(seq_len(people), periods), seq_along(group))
  severity <- if (has_casemix(spec)) {
    native_deviates(length(id), seed, replication, completing = TRUE)[id] + spec$casemix_drift * cells$on[cell] * !stays
  }
  own <- levels[cell] + casemix_shift(spec, severity)
  y <- family$design$draw_outcomes(own, individual_deviates(spec, deviates, stays), spec)
  data <- list2DF(c(
    list(group = group, period = period, y = y), stats::setNames(list(cells$on[cell] + 0), name),
    stats::setNames(lapply(seq_along(spec$change), function(column) cells$x[group, column]), covariate_names(spec)),
    if (!is.null(severity)) list(severity = severity), if (any(stays)) list(id = id)
  ))
  # The effect is for the case mix of all the individuals together.
  mix <- casemix_shift(spec, if (!is.null(severity)) stats::quantile(severity, stats::ppoints(200), names = FALSE))
  mean_at <- function(levels) rowMeans(family$from_link(outer(c(levels), mix, "+")))
  list(data = data, target = matrix(mean_at(levels) - mean_at(cells$untreated), groups))
}

# The covariates `x`, and matrices of groups by periods: whether the treatment is `on`, the level were it not
# (`untreated`), and its `effect`.
simulate_cells <- function(spec, deviates) {
  panel <- spec$panel
  groups <- length(spec$size_before)
  x <- tcrossprod(matrix(deviates$x, groups), spec$covariate_root)
  eagerness <- deviates$adoption + if (panel$randomised) 0 else drop(x %*% spec$exposure)
  onset <- panel$onsets[rank(-eagerness, ties.method = "first")]
  event <- outer(-onset, seq_len(panel$periods), "+")
  on <- !is.na(event) & event >= 0
  baseline <- spec$baseline_intercept + spec$baseline_effect * (!is.na(onset)) + drop(x %*% spec$baseline) +
    spec$tau_baseline * deviates$baseline
  steps <- spec$change_intercept + drop(x %*% spec$change) + spec$tau_change * matrix(deviates$steps, groups)
  list(
    x = x, on = on,
    untreated = t(apply(unname(cbind(baseline, steps)), 1, cumsum)) + panel$tau_passing * deviates$passing,
    effect = ifelse(on, spec$effect + spec$effect_sd * deviates$effect + panel$effect_growth * event, 0)
  )
}

# Of mean 0 and sd 1. Those who stay keep a part of theirs through all periods.
individual_deviates <- function(spec, deviates, stays) {
  shared <- spec$correlation * stays
  normal <- sqrt(shared) * deviates$lasting + sqrt(1 - shared) * deviates$own
  if (spec$log_sd == 0) {
    return(normal)
  }
  sign(spec$log_sd) * expm1(spec$log_sd * (normal - spec$log_sd / 2)) / sqrt(expm1(spec$log_sd^2))
}
