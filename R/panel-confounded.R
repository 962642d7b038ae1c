# Covariates that a panel cannot tell from its treatment or its outcome. The priors alone would set the answer.

# `covariates` is from gather_panel_covariates().
check_panel_covariates <- function(problem, status, covariates) {
  name <- problem$roles$treatment
  as_treatment <- function(values) matrix(values, dimnames = list(NULL, name))
  for (by_group in list(rowMeans(problem$treatment), as.double(!is.na(status$onset)))) {
    if (spread_of(by_group) > 0 && nrow(covariates$fixed$terms) > 0) {
      check_identified(as_treatment(by_group), covariates$fixed)
    }
  }
  note_beyond_controls(problem, status)
  if (nrow(covariates$changing$terms) == 0) {
    return(invisible())
  }
  left <- beyond_groups_and_periods(cbind(c(problem$cells$mean), c(problem$treatment)), problem$cells$n > 0)
  check_outcome_copies(covariates$changing, left[, 1], problem$outcome)
  if (spread_of(left[, 2]) > exact_fit * spread_of(problem$treatment)) {
    check_identified(as_treatment(left[, 2]), covariates$changing)
  }
  check_varies_when_untreated(problem, status)
}

# Such as the time since adoption: its coefficient could only be learned from the effect itself.
check_varies_when_untreated <- function(problem, status) {
  untreated <- status$untreated
  if (problem$effect == "constant" && sum(untreated) < sum(problem$cells$n > 0) / 4) {
    return(invisible())
  }
  values <- matrix(problem$varying, length(untreated))
  spreads <- apply(beyond_groups_and_periods(values, untreated), 2, spread_of)
  moves <- spreads > exact_fit * apply(values, 2, spread_of)
  term <- utils::tail(problem$column_term, length(moves))
  still <- problem$terms$term[setdiff(term, term[moves])]
  if (length(still) > 0) {
    stop_data(
      paste0(show_names(still), " changes only where groups are treated, so it cannot be separated from the effect."),
      "Leave it out of the formula. To see how the effect differs over time or between groups, use `hdid_effects()`."
    )
  }
}

# A fixed covariate's coefficient in a period is learned from the groups that are untreated then.
note_beyond_controls <- function(problem, status) {
  compared <- which(colSums(status$estimable & status$treated) > 0 & colSums(status$untreated) >= 5)
  fixed <- which(!varying_columns(problem))
  if (problem$effect != "flexible" || length(compared) == 0 || length(fixed) == 0) {
    return(invisible())
  }
  last <- max(compared)
  is_beyond <- function(column) {
    x <- problem$x[, column]
    spread_of(x[status$untreated[, last]]) == 0 && spread_of(x[status$untreated[, last] | status$estimable[, last]]) > 0
  }
  beyond <- colnames(problem$x)[Filter(is_beyond, fixed)]
  note_if_any(
    "beyond_controls", "warning", length(beyond),
    show_names(beyond), " is the same in all groups that are untreated in ", problem$cells$periods[[last]],
    ", but not in the treated ones, so the adjustment for it rests on earlier periods and on the prior. ",
    "Leave it out if it describes the treatment, or merge its rare levels."
  )
}

# As for two periods, with the change from the periods of pre() to those of post(). `read` has a covariate for each
# of `terms`.
note_panel_levels <- function(problem, read, terms) {
  observed <- problem$cells$n > 0
  windows <- panel_windows(problem$treatment, problem$anticipation)
  change_of <- function(values) {
    left <- replace(two_way_residuals(observed)(values), !observed, NA)
    value_by_group(list(mean = left, error = 0), "change", windows)
  }
  change <- change_of(compared_levels(problem$cells, family_of(problem)))
  dose <- change_of(problem$treatment)
  used <- !is.na(change)
  read <- lapply(read, function(term) {
    if (is_varying(term)) c(lapply(list(level = term$level, x = term$change), take_rows, used), term["varies"])
  })
  if (spread_of(dose) > exact_fit * spread_of(problem$treatment)) {
    fixed <- problem$x[used, !varying_columns(problem), drop = FALSE]
    note_confounding_levels(read, terms, fixed, as.matrix(dose[used]), change[used], note_panel_level)
  }
}

note_panel_level <- function(term) {
  add_note(
    "confounding_level", "warning", 1,
    show_names(term$label), " varies over time, so the effect is adjusted for its changes and not for its level, ",
    "which predicts both the treatment and the outcome's trend. Add ", show_names(timed_label("pre", term)),
    " to the formula."
  )
}
