# From indexed rows to the problem of two periods.

problem_from_index <- function(index, periods, parsed, scope, group_data, blueprint) {
  family <- blueprint$family
  observed <- observe_rows(index, parsed, scope, family)
  design <- complete_design(keep_linked_groups(observed$index), parsed$terms, scope, group_data, blueprint$treated)
  index <- design$index
  treatment <- design$treatment
  raw <- summarise_outcome(index, observed$outcome, family)
  if (family$has_variance && !has_unknown_sd(raw)) {
    note_single_rows(raw)
  }
  covariates <- drop_redundant(design$covariates, parsed$terms)
  check_outcome_copies(covariates, change_in(raw$mean), observed$outcome$label)
  check_identified(treatment$values, covariates)
  adjusted <- adjust_cells(raw, index, observed$outcome, parsed$casemix, scope, family)
  after_only <- lapply(asplit(treatment$values, 2), function(values) cbind(0, values))
  cells <- allow_for_survey(adjusted, index, after_only, family)
  note_casemix_candidates(index, observed$outcome, parsed, design$covariates)
  note_confounding_levels(
    design$covariates, parsed$terms, covariates$x, treatment$values, change_in(family$likelihood$observed(cells))
  )
  matched <- if (models_repeats(adjusted$outcome, family)) summarise_matched(index, adjusted$outcome, cells)
  problem <- new_problem(
    observed$outcome$label, family$name, index$roles, cells, matched, treatment$values, treatment$coding,
    name_columns(covariates$x, treatment$values), covariates$column_term, covariates$terms, covariates$dropped,
    write_recipe(index, parsed, scope, treatment$arms, design$covariates, covariates$kept)
  )
  note_two_period_nesting(problem, index, parsed)
  if (length(parsed$modifiers) > 0) {
    problem <- with_modifiers(problem, parsed$modifiers, index)
  }
  with_assignment(with_balance(problem, index, observed$outcome), blueprint$design$assignment)
}

# Covariates are not read again: a larger unit is seldom among them.
note_two_period_nesting <- function(problem, index, parsed) {
  used <- c(parsed$outcome, lapply(problem$roles$treatment, as.name), lapply(parsed$terms, term_call))
  changes <- function() {
    change <- change_in(family_of(problem)$likelihood$observed(problem$cells))
    given <- if (ncol(problem$x) < nrow(problem$x) / 2) problem$x
    cbind(stats::.lm.fit(cbind(1, centre_columns(cbind(problem$treatment, given))), change)$residuals)
  }
  remedy <- function(name) {
    paste0("Use `hdid_panel()` with `cluster = ", show_values(name), "`, and a `treatment` that is 0 at first.")
  }
  columns <- read_group_columns(index, as.expression(used))[-1]
  note_nesting(columns, problem$treatment[, 1], changes, problem$roles$group, remedy)
}

# Treatments and covariates by group. Losing a group can change a factor's
# levels, a spline's knots or how a term enters, so all is then read afresh.
complete_design <- function(index, terms, scope, group_data, treated) {
  repeat {
    check_enough_groups(index)
    index <- join_group_data(index, group_data)
    pass <- collect_notes(list(
      treatment = read_treatments(index, treated),
      covariates = read_covariates(index, terms, scope, read_two_period_covariate)
    ))
    lacking <- groups_lacking_values(index, pass$value$treatment$values, pass$value$covariates)
    if (!any(lacking)) {
      repeat_notes(pass$notes)
      return(c(pass$value, list(index = index)))
    }
    index <- keep_groups(index, !lacking)
  }
}

groups_lacking_values <- function(index, treatment, covariates) {
  informative <- Filter(function(term) any(term$varies), covariates)
  values <- c(
    lapply(asplit(treatment, 2), as.matrix),
    stats::setNames(lapply(informative, `[[`, "x"), vapply(informative, `[[`, "", "label"))
  )
  gaps <- lapply(Filter(anyNA, values), function(x) is.na(rowSums(x)))
  lacking <- Reduce(`|`, gaps, logical(length(index$groups)))
  check_groups_left(index, sum(!lacking), names(gaps))
  for (name in names(gaps)) {
    add_note(
      "group_without_value", "warning", sum(gaps[[name]]),
      "Dropped ", show_groups(index, gaps[[name]]), " with no value of ", show_names(name),
      " in a period where one is needed. Supply the values to keep every group",
      if (!name %in% colnames(treatment)) ", or leave the term out", "."
    )
  }
  lacking
}

note_single_rows <- function(cells) {
  single <- colSums(cells$n != 1) == 0
  if (sum(single) == 1) {
    add_note(
      "single_rows_in_period", "message", length(cells$n) / 2,
      "Every group has one row in ", cells$periods[single], ", so the variance within groups there ",
      "is taken from ", cells$periods[!single], "."
    )
  }
}
