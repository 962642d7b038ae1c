# The effect under the other `assignment`, where the baselines differ with the treatment. Two periods cannot tell why
# they differ, so the user gets both answers.

# A lottery passes this test once in a hundred times.
baselines_differ_at <- 0.01

# How many of the fit's posterior sds apart the two estimates must be.
assignment_gaps <- c(shown = 0.5, warned = 1)

# The fit's `second` estimates of this kind, and their `note`.
weigh_assignment <- function(fit, plan) {
  if (!isTRUE(baseline_p_value(fit) < baselines_differ_at)) {
    return(NULL)
  }
  other <- setdiff(two_period_assignments, fit$data$assignment)
  problem <- tryCatch(with_assignment(fit$data, other), hdid_error_data = function(error) NULL)
  second <- if (!is.null(problem)) sample_second(problem, two_period_rules(problem, plan), plan)
  if (is.null(second)) {
    return(list(note = assignment_note(fit, Inf, other)))
  }
  effects <- pooled_draws(fit, variables_of(fit, "effect"))
  gap <- max(abs(colMeans(second$mean) - colMeans(effects)) / apply(effects, 2, stats::sd))
  if (isTRUE(gap > assignment_gaps[["shown"]])) {
    list(second = stats::setNames(list(second), other), note = assignment_note(fit, gap))
  }
}

# An F test of the treatments, given the covariates. Normal scores keep it true of skewed baselines.
baseline_p_value <- function(fit) {
  data <- fit$data
  is_likely <- pmax(fit$inclusion$change, fit$inclusion$baseline) > 0.5
  given <- !is_modifier(data$terms) & (ncol(data$x) < nrow(data$x) / 2 | is_likely)
  x <- cbind(1, centre_columns(data$x[, given[data$column_term], drop = FALSE]))
  scores <- normal_scores(data$cells$mean[, 1])
  without <- stats::.lm.fit(x, scores)
  with <- stats::.lm.fit(cbind(x, centre_columns(data$treatment)), scores)
  df <- c(with$rank - without$rank, length(scores) - with$rank)
  if (min(df) < 1 || sum(without$residuals^2) < 1e-10) {
    return(NA)
  }
  ratio <- sum(without$residuals^2) / sum(with$residuals^2)
  stats::pf((ratio - 1) * df[[2]] / df[[1]], df[[1]], df[[2]], lower.tail = FALSE)
}

# Whoever named `assignment` has made the choice that a warning would ask for. `lacking` is the assumption for which
# there is no estimate, if any.
assignment_note <- function(fit, gap, lacking = NULL) {
  warns <- gap > assignment_gaps[["warned"]] && !"assignment" %in% names(fit$call)
  before <- paste0(show_names(fit$data$outcome), " in ", fit$data$roles$period, " ", fit$data$cells$periods[[1]])
  new_notes("baselines_differ", if (warns) "warning" else "message", 1, paste0(
    "The treatment goes with the groups' ", before, ", and the effect depends on why. ",
    "Believe `assignment = \"outcomes\"` if groups were chosen for those results, since extreme results fade by ",
    "themselves. Believe `\"traits\"` if they were chosen for something lasting, such as size or region, since such ",
    "gaps stay.",
    if (!is.null(lacking)) paste0(" There is no quick estimate under `\"", lacking, "\"`."),
    if (warns) paste0(" This fit assumes the second", if (is.null(lacking)) " and prints both", ": name `assignment`.")
  ))
}
