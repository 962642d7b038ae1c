# What `assignment = "outcomes"` adds to a problem: each group's baseline, as a covariate of its change. The baseline
# was seen before the treatment was given, so the model stays a proper one: of the outcomes before, and of those after
# given them. A choice that looked only at the former then has no bearing on the effect.

# The prior sd of the bend in the change's dependence on the baseline, in sds of the groups' changes.
baseline_curve_sd <- 0.25

# Sets the problem's `assignment` and `baseline`.
with_assignment <- function(problem, assignment) {
  problem$assignment <- assignment
  if (!is.null(problem$imputations)) {
    problem$imputations <- lapply(problem$imputations, with_assignment, assignment)
    return(replace(problem, "baseline", list(average_parts(lapply(problem$imputations, `[[`, "baseline")))))
  }
  replace(problem, "baseline", list(if (assignment == "outcomes") baseline_columns(problem)))
}

assume_for_two_periods <- function(problem, values) {
  if ("assignment" %in% names(values)) with_assignment(problem, check_assignment(values$assignment)) else problem
}

# A line, whose slope is free, and a curve that is scaled for a standard normal coefficient. Skewed baselines need
# the curve: their highest values are more real than a line supposes.
baseline_columns <- function(problem) {
  baseline <- estimated_baselines(problem)
  check_baselines_usable(baseline, problem)
  distance <- abs(baseline - stats::median(baseline))
  # Between two values there is nothing to bend.
  curve <- if (is_dose(baseline)) sqrt(1 + (distance / mean(distance))^2) else baseline
  changes <- change_in(family_of(problem)$likelihood$observed(problem$cells))
  size <- baseline_curve_sd * max(stats::sd(changes), 1e-8 * stats::sd(baseline))
  columns <- cbind(baseline, size * (curve - mean(curve)) / stats::sd(curve))
  structure(columns, dimnames = list(NULL, sprintf(c("pre(%s)", "curve(pre(%s))"), problem$outcome)))
}

# Shrinking them makes one slope right for large groups and small ones. Where all are of one size it changes nothing.
estimated_baselines <- function(problem) {
  cells <- problem$cells
  trials <- family_of(problem)$likelihood$events(cells, closeness = 50)
  if (!is.null(trials)) {
    return(shrink_events(lapply(trials[c("n", "mean", "offset")], function(values) values[, 1])))
  }
  before <- in_period(cells, 1)
  variance <- if (has_unknown_sd(cells)) rough_noise_rate(problem) else sum(before$ss) / max(sum(before$n - 1), 1)
  shrink_values(before$mean, variance / before$n)$mean
}

# By maximum likelihood, from how much more the small groups' changes scatter.
rough_noise_rate <- function(problem) {
  design <- cbind(1, centre_columns(problem$treatment))
  inverse_sizes <- rowSums(1 / problem$cells$n)
  shape <- function(share) 1 - share + share * inverse_sizes / stats::median(inverse_sizes)
  variance <- function(share) {
    root <- sqrt(shape(share))
    mean(stats::.lm.fit(design / root, change_in(problem$cells$mean) / root)$residuals^2) + .Machine$double.xmin
  }
  share <- stats::optimize(function(share) mean(log(variance(share) * shape(share))), 0:1, tol = 1e-8)$minimum
  share * variance(share) / stats::median(inverse_sizes)
}

check_baselines_usable <- function(baseline, problem) {
  refuse <- function(fact, ...) {
    stop_data(paste0(
      "`assignment = \"outcomes\"` compares groups with the same ", show_names(problem$outcome), " before, ",
      "but ", fact, "."
    ), ...)
  }
  if (spread_of(baseline) <= 1e-10 * max(abs(baseline), spread_of(problem$cells$mean))) {
    refuse("it does not differ between them", "It cannot then have decided the treatment. Leave out `assignment`.")
  }
  columns <- unit_columns(cbind(problem$treatment, baseline))
  if (qr(columns, tol = exact_fit)$rank < ncol(columns)) {
    refuse(
      paste("all such groups have the same", show_names(problem$roles$treatment)),
      "The effect cannot be told from regression to the mean. Add earlier periods, and use `hdid_panel()`."
    )
  }
}

# From resolve_plan(), under the problem's assignment.
two_period_rules <- function(problem, plan) {
  rules <- resolve_plan(problem, plan)
  if (is.null(problem[["baseline"]])) {
    return(rules)
  }
  # A covariate of the baseline now says what a group regresses towards, whether or not it moves the change.
  if (plan$method$name %in% c("efficient", "sufficient")) {
    rules$baseline$if_out <- rules$baseline$if_in
  }
  replace(rules, "baseline_treatment", FALSE)
}

# The rows of the problem's `baseline` for these groups, which must have been fitted.
baselines_of <- function(groups, problem) {
  rows <- match(label_text(groups), label_text(problem$cells$groups))
  if (anyNA(rows)) {
    stop_data(
      paste0(
        "Under `assignment = \"outcomes\"` a group's change depends on its baseline, which the fit does not have for ",
        show_values(group_names(groups)[is.na(rows)]), " in ", show_names(problem$roles$group), "."
      ),
      "Give each group in `newdata` the id of a fitted group. It then keeps that group's baseline."
    )
  }
  problem$baseline[rows, , drop = FALSE]
}
