# One replication of a design of many periods.

# The data frame `data`, and the `target`: a matrix of groups by periods with each cell's true effect on its mean.
simulate_panel <- function(spec, name, seed, replication) {
  groups <- length(spec$size_before)
  periods <- spec$panel$periods
  people <- sum(spec$size_before)
  counts <- c(
    x = groups * length(spec$change), adoption = groups, baseline = groups, effect = groups,
    steps = groups * (periods - 1), passing = groups * periods, lasting = people, own = people * periods,
    drift = max(0, spec$panel[["cluster"]]) * (periods - 1)
  )
  deviates <- named_deviates(counts, seed, replication)
  family <- family_of(spec)
  group <- rep(rep(seq_len(groups), spec$size_before), periods)
  period <- rep(seq_len(periods), each = people)
  cell <- cbind(group, period)
  stays <- rep(sequence(spec$size_before) <= rep(spec$size_both, spec$size_before), periods)
  id <- ifelse(stays, rep(seq_len(people), periods), seq_along(group))
  severity <- if (has_casemix(spec)) native_deviates(length(id), seed, replication, completing = TRUE)[id]
  own <- individual_deviates(spec, deviates, stays)
  outcomes <- function(levels, severity) {
    family$design$draw_outcomes(levels[cell] + casemix_shift(spec, severity), own, spec)
  }
  cells <- simulate_cells(spec, deviates, function(levels) cell_averages(outcomes(levels, severity), cell))
  levels <- cells$untreated + cells$effect
  severity <- if (has_casemix(spec)) severity + spec$casemix_drift * cells$on[cell] * !stays
  y <- outcomes(levels, severity)
  data <- list2DF(c(
    list(group = group, period = period, y = y), stats::setNames(list(cells$on[cell] + 0), name),
    stats::setNames(lapply(seq_along(spec$change), function(column) cells$x[group, column]), covariate_names(spec)),
    if (!is.null(severity)) list(severity = severity), if (any(stays)) list(id = id),
    if (!is.null(spec$panel[["cluster"]])) list(cluster = spec$panel$cluster[group])
  ))
  # The effect is for the case mix of all the individuals together.
  mix <- casemix_shift(spec, stats::quantile(severity, stats::ppoints(200), names = FALSE))
  mean_at <- function(levels) rowMeans(family$from_link(outer(c(levels), mix, "+")))
  list(data = data, target = matrix(mean_at(levels) - mean_at(cells$untreated), groups))
}

# The covariates `x`, and matrices of groups by periods: whether the treatment is `on`, the level were it not
# (`untreated`), and its `effect`. `observe` turns such levels into observed means.
simulate_cells <- function(spec, deviates, observe) {
  panel <- spec$panel
  groups <- length(spec$size_before)
  x <- tcrossprod(matrix(deviates$x, groups), spec$covariate_root)
  baseline <- function(ever_treated) {
    spec$baseline_intercept + spec$baseline_effect * ever_treated + drop(x %*% spec$baseline) +
      spec$tau_baseline * deviates$baseline
  }
  steps <- spec$change_intercept + drop(x %*% spec$change) + spec$tau_change * matrix(deviates$steps, groups)
  if (!is.null(panel[["cluster"]])) {
    steps <- steps + panel$tau_cluster * matrix(deviates$drift, max(panel$cluster))[panel$cluster, ]
  }
  path <- function(start) t(apply(unname(cbind(start, steps)), 1, cumsum)) + spec$tau_passing * deviates$passing
  eagerness <- deviates$adoption + if (panel$randomised) 0 else drop(x %*% spec$exposure)
  onset <- choose_onsets(spec, eagerness, baseline(FALSE), if (is_chosen(spec)) observe(path(baseline(FALSE))))
  event <- outer(-onset, seq_len(panel$periods), "+")
  on <- !is.na(event) & event >= 0
  list(
    x = x, on = on, untreated = path(baseline(!is.na(onset))),
    effect = ifelse(on, spec$effect + spec$effect_sd * deviates$effect + panel$effect_growth * event, 0)
  )
}

# Each cohort in turn takes the most eager of the groups that are left. `means` are those of groups by periods, were
# none treated.
choose_onsets <- function(spec, eagerness, traits, means) {
  dates <- spec$panel$onsets
  unit <- if (isTRUE(spec$panel[["by_cluster"]])) spec$panel$cluster else seq_along(dates)
  mean_of <- function(values) c(rowsum(values, unit)) / tabulate(unit)
  # A cluster's eagerness varies as much as a group's.
  eagerness <- mean_of(eagerness) * sqrt(tabulate(unit))
  onset <- rep(NA_integer_, length(dates))
  for (date in unique(dates[!is.na(dates)])) {
    left <- which(is.na(onset))
    appeal <- if (is_chosen(spec)) appeal_of(spec, mean_of(traits)[left], mean_of(means[, date - 1])[left]) else 0
    onset[left[order(-eagerness[left] - appeal)[seq_len(sum(dates == date, na.rm = TRUE))]]] <- date
  }
  onset[unit]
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
