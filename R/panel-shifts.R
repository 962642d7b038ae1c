# How adopters may differ from the groups that are never treated: their cohorts, and the prior of each difference.

# In the sampler's order. A difference's sd is half-t with the scale `unit`, or `unit` itself where its `chance` is 1.
difference_kinds <- c("level", "loadings", "recent", "shared", "trend")

# The chances of the first four under each `assignment`, and the units of the middle three.
difference_chances <- list(unknown = c(0.5, 0.5, 0.3, 0.3), traits = c(1, 0, 0, 0), outcomes = c(0, 0, 0, 0))
difference_units <- c(loadings = 1, recent = 1, shared = 0.3)

# Groups that were chosen together go on to move together more than their past shows. So under "unknown", a cohort's
# shared shocks have at least this much of the variance of the mean of its groups' own.
least_sharing <- 0.5

# The most numbers in one draw of the shifts. Beyond it, cohorts that adopt at nearly the same time share a shift.
most_shift_values <- 5000

difference_priors <- function(data, units) {
  unit <- outcome_unit(data, units)
  link <- link_priors[[family_of(data)$link]]
  level <- units$level / unit
  assignment <- assumed_assignment(data)
  list(
    chance = c(difference_chances[[assignment]], data$trends),
    unit = c(
      if (assignment == "traits") link$flat_shift * max(level, 1) else level, difference_units,
      min(10 * units$step / unit, link$steepest)
    )
  )
}

# A lottery is one way to choose by nothing but the outcomes.
assumed_assignment <- function(data) {
  if (data$randomised) "outcomes" else data$assignment
}

# Each group's cohort (0 for none); and for each cohort, how many periods came `before` it was chosen, its `dose`
# beside the others', the least variance of its shared shocks, and the sd of a group's sampling error in each period.
# There are none unless they may be `shifted`.
shift_cohorts <- function(data, status, units, shifted) {
  treatment <- data$treatment
  changed <- first_true(treatment != treatment[, 1])
  onset <- ifelse(is.na(changed), status$onset, changed)
  adopters <- which(shifted & !is.na(onset) & rowSums(status$fitted) > 0)
  of_group <- numeric(nrow(treatment))
  if (length(adopters) == 0) {
    none <- numeric()
    return(list(of_group = of_group, before = none, dose = none, least_shared = none, noise_sd = none))
  }
  later <- col(treatment) >= onset
  dose <- if (is_on_or_off(treatment)) 1 + 0 * onset else rowSums(treatment * later) / rowSums(later) - treatment[, 1]
  cohort <- cohort_numbers(onset[adopters], dose[adopters], most_shift_values %/% ncol(treatment))
  mean_by_cohort <- function(x, counts = 1 + 0 * x) rowsum(x, cohort) / rowsum(counts, cohort)
  dose <- c(mean_by_cohort(dose[adopters]))
  seen <- data$n[adopters, , drop = FALSE] > 0
  precision <- mean_by_cohort(ifelse(seen, 1 / units$noise[adopters, , drop = FALSE], 0), seen + 0)
  of_group[adopters] <- cohort
  # What was chosen may be whole clusters, of this many groups.
  size <- chosen_cluster_size(data[["cluster"]], status, of_group)
  chosen <- tabulate(if (is.null(size)) cohort else cohort[!duplicated(data$cluster[adopters])])
  list(
    of_group = of_group,
    before = pmax(c(tapply(onset[adopters], cohort, min)) - 1 - data$anticipation, 0),
    dose = if (any(dose != 0)) dose / root_mean_square(dose) else 1 + dose,
    least_shared = (assumed_assignment(data) == "unknown") * least_sharing / chosen,
    noise_sd = t(replace(precision^-0.5, is.na(precision), 0)) / noise_unit(data, units) / sqrt(max(size, 1))
  )
}

# By onset, and within an onset by the third of the doses.
cohort_numbers <- function(onset, dose, most) {
  dose <- signif(dose, 10)
  third <- findInterval(dose, stats::quantile(dose, 1:2 / 3, type = 1), left.open = TRUE)
  rank_of <- function(x) match(x, sort(unique(x)))
  bins <- min(length(unique(onset)), most %/% length(unique(third)))
  rank_of(3 * ceiling(rank_of(onset) * bins / length(unique(onset))) + third)
}

# Where the sampling variances are learned, `units$noise` has only their ratios.
noise_unit <- function(data, units) {
  if (isTRUE(data$unknown_sd)) 1 else outcome_unit(data, units)
}
