# From the user's data frame to group summaries: the one place where data are
# validated. The result holds no individual rows. Errors are signalled here;
# everything else worth saying comes back in `notes`.

prepare_data <- function(formula, data, group, period, treatment, periods = NULL, group_data = NULL, keep = NULL,
                         n = NULL, sd = NULL, id = NULL, family = "gaussian", treated = NULL,
                         extra_terms = character()) {
  check_supplied(c(
    formula = missing(formula), data = missing(data), group = missing(group),
    period = missing(period), treatment = missing(treatment)
  ))
  check_formula(formula, "formula", sides = 2)
  check_table(data, "data")
  roles <- check_roles(data, group_data, group, period, treatment, n, sd, id, family)
  treated <- check_treated(treated, roles$treatment)
  prepared <- collect_notes({
    model <- parse_model(formula, keep, extra_terms, data, group_data, roles)
    frame <- new_frame(data, roles, model$scope, index_periods(data, roles$period, periods))
    summarise_frame(frame, model, group_data, family, treated)
  })
  c(prepared$value, list(notes = prepared$notes))
}

summarise_frame <- function(frame, model, group_data, family, treated) {
  outcome <- read_outcome(frame, model$outcome, family)
  frame <- keep_linked_groups(keep_observed_rows(frame, outcome))
  design <- complete_design(frame, model, group_data, treated)
  frame <- design$frame
  cells <- summarise_outcome(frame, outcome)
  covariates <- drop_redundant(design$covariates, model$terms)
  check_outcome_copies(covariates, cells, outcome$label)
  check_identified(design$treatment$values, covariates)
  list(
    outcome = outcome$label, binary_outcome = cells$binary, family = family,
    columns = frame$roles[c("group", "period", "id")], periods = frame$periods$labels, groups = frame$groups,
    before = cells$before, after = cells$after, matched = summarise_matched(frame, outcome, cells),
    treatment = design$treatment$values, treatments = design$treatment$about,
    x = name_columns(covariates$x, design$treatment$values),
    column_term = covariates$column_term, terms = covariates$terms,
    dropped_terms = covariates$dropped, dropped_twins = covariates$twins,
    nobs = sum(cells$before$n, cells$after$n),
    recipe = new_recipe(frame, model, design$treatment, covariates)
  )
}

# Treatments and covariates by group. Losing a group can change a factor's
# levels, a spline's knots or how a term enters, so all is then read afresh.
complete_design <- function(frame, model, group_data, treated) {
  repeat {
    check_enough_groups(frame)
    frame <- join_group_data(forget_learned(frame), group_data)
    pass <- collect_notes(list(
      treatment = read_treatments(frame, treated),
      covariates = read_covariates(frame, model$terms)
    ))
    lacking <- groups_lacking_values(frame, pass$value$treatment$values, pass$value$covariates)
    if (!any(lacking)) {
      repeat_notes(pass$notes)
      return(c(pass$value, list(frame = frame)))
    }
    frame <- keep_groups(frame, !lacking)
  }
}

groups_lacking_values <- function(frame, treatment, covariates) {
  informative <- Filter(function(term) any(term$varies), covariates)
  values <- c(
    lapply(asplit(treatment, 2), as.matrix),
    stats::setNames(lapply(informative, `[[`, "x"), vapply(informative, `[[`, "", "label"))
  )
  gaps <- lapply(Filter(anyNA, values), function(x) is.na(rowSums(x)))
  lacking <- Reduce(`|`, gaps, logical(length(frame$groups)))
  check_groups_left(frame, sum(!lacking), names(gaps))
  for (name in names(gaps)) {
    add_note(
      "group_without_value", "warning", sum(gaps[[name]]),
      "Dropped ", show_groups(frame, gaps[[name]]), " with no value of ", show_names(name),
      " in a period where one is needed. Supply the values to keep every group",
      if (!name %in% colnames(treatment)) ", or leave the term out", "."
    )
  }
  lacking
}
