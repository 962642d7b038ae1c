# A trial's column of arms, given as the treatment. With `randomised = TRUE` it can be fitted, but its baseline periods
# then count as treated. A trial without any baseline looks the same, so it is refused only where the outcomes tell.

check_not_arms <- function(problem, index) {
  name <- problem$roles$treatment
  if (!problem$randomised || inherits(indexed_raw_column(index, name), "AsIs")) {
    return(invisible())
  }
  if (problem$treatment_coding$entered == "adoption" && !setequal(problem$group_columns[[name]], 0:1)) {
    return(invisible())
  }
  treatment <- replace(problem$treatment, problem$cells$n == 0, NA)
  changing <- sum(range_by_group(treatment) > 0, na.rm = TRUE)
  always <- range_by_group(treatment) %in% 0 & rowSums(treatment != 0, na.rm = TRUE) > 0
  # A few slips do not make a column of arms into a schedule.
  if (sum(always) <= 4 * changing) {
    return(invisible())
  }
  cause <- paste0(
    show_names(name), if (changing == 0) " never" else " hardly ever", " changes within a group, so the fit ",
    "would count ", show_groups(index, always), " as treated in every period, including any baseline."
  )
  remedies <- c(
    "If it marks a trial's arms, give as `treatment` a column that is 0 in the periods before the intervention began.",
    paste0("If they were treated in every period, say so by replacing the column with ", show_call("I", name), ".")
  )
  if (changing == 0 && arms_start_alike(problem$cells, always)) {
    stop_data(paste(cause, "Yet their outcomes part from the others' only after the first period."), remedies)
  }
  add_note("arms_as_treatment", "warning", sum(always), paste(c(cause, remedies), collapse = " "))
}

# Whether the arms' gap clearly opens after the first period, in which there is no sign of it.
arms_start_alike <- function(cells, arm) {
  score <- function(values) {
    parts <- split(values[is.finite(values)], factor(arm[is.finite(values)], c(FALSE, TRUE)))
    diff(vapply(parts, mean, 0)) / sqrt(sum(vapply(parts, function(x) stats::var(x) / length(x), 0)))
  }
  first <- cells$mean[, 1]
  later <- cells$mean[, ncol(cells$mean)]
  isTRUE(abs(score(first)) < 3 && abs(score(later - first)) > 4)
}
