# From indexed rows to the problem of a panel.

# The kinds of note that count cells, or groups, which were dropped although they had outcomes.
dropping_notes <- c(
  cells = "cell_without_others",
  cells = "late_anticipation", cells = "partly_treated", cells = "unknown_treatment", cells = "cell_without_value",
  groups = "group_without_value"
)

# A refusal would otherwise describe a design that the user does not recognise.
mention_dropped <- function(code) {
  dropped <- character()
  withCallingHandlers(
    code,
    hdid_note = function(note) dropped <<- c(dropped, if (note$kind %in% dropping_notes) note$text),
    hdid_error_data = function(error) if (length(dropped) > 0) stop_data(error$message, paste("Before that:", dropped))
  )
}

read_panel_periods <- function(data, blueprint) {
  roles <- blueprint$roles
  periods <- index_panel_periods(data, roles$period, blueprint$periods, blueprint$design$effect)
  groups <- distinct_values(read_key(data, roles$group)[!is.na(periods$code)])$values
  check_cell_count(as.double(length(groups)), length(periods$labels), roles$group)
  note_quarters_as_months(periods$labels, roles$period)
  periods
}

note_quarters_as_months <- function(labels, name) {
  if (all(grepl("^(19|20)[0-9]{2}0[1-4]$", labels)) && any(endsWith(labels[-length(labels)], "4"))) {
    add_note(
      "quarters_as_months", "warning", 1,
      show_names(name), " holds ", show_values(labels, 5), ", which were read as January to April. If they are ",
      "quarters, write them as in \"", substr(labels[[1]], 1, 4), "Q1\"."
    )
  }
}

panel_from_index <- function(index, periods, parsed, scope, group_data, blueprint) {
  design <- c(blueprint$design, list(treated = blueprint$treated[[1]]))
  mention_dropped(build_panel(index, periods, parsed, scope, group_data, blueprint$family, design))
}

build_panel <- function(index, periods, parsed, scope, group_data, family, design) {
  observed <- observe_subgroups(index, parsed, scope, family)
  outcome <- observed$outcome
  if (design$entered == "adoption") {
    needed <- unlist(lapply(c(parsed$terms, parsed$casemix), function(term) all.vars(term_call(term))))
    group_data <- with_unlisted_groups(group_data, index, needed)
  }
  scheduled <- schedule_cells(subgroup_rows(index), observed$index, periods, group_data, design)
  complete <- complete_panel(scheduled, parsed$terms, scope, group_data, design)
  index <- complete$index
  measure <- function(index, outcome) {
    measure_cells(index, outcome, parsed$casemix, scope, family, complete$treatment, periods$time)
  }
  note_casemix_candidates(index, outcome, parsed, complete$covariates)
  measured <- measure(index, outcome)
  if (!is.null(observed$others)) {
    others <- measure(in_cells_of(observed$others$index, index), observed$others$outcome)
    measured <- against_others(measured, others, complete$treatment, family)
  }
  cells <- measured$cells
  covariates <- gather_panel_covariates(complete$covariates, parsed$terms, cells$n > 0, index$roles$treatment)
  arms <- scheduled$schedule$arms
  problem <- new_panel_problem(
    outcome$label, family$name, index$roles, cells, measured$followed, periods$values,
    periods$time, complete$treatment, coding_row(index$roles$treatment, design$entered, arms), design$effect,
    design$anticipation, design$randomised, design$assignment, design$trends, covariates$x, covariates$varying,
    covariates$column_term, covariates$terms, covariates$dropped,
    write_recipe(index, parsed, scope, list(arms), complete$covariates, covariates$kept),
    with_cluster_column(read_group_columns(index, parsed$outcome), index), floor = complete$floor
  )
  note_dose_floor(complete$floor, complete$treatment, index$roles$treatment)
  status <- problem_status(problem)
  check_panel_identified(problem, status, index, complete$earlier)
  check_panel_covariates(problem, status, covariates)
  note_panel_levels(problem, complete$covariates, parsed$terms)
  note_panel_nesting(problem, status)
  problem
}

# The `cells` as the model sees them, and what is known of any individuals who are `followed`.
measure_cells <- function(index, outcome, casemix, scope, family, treatment, time) {
  cells <- summarise_outcome(index, outcome, family)
  family$checks$supported("collapsed", cells$n)
  adjusted <- adjust_cells(cells, index, outcome, casemix, scope, family)
  cells <- allow_for_survey(adjusted, index, list(treatment), family)
  followed <- if (models_repeats(outcome, family)) follow_individuals(index, adjusted$outcome, cells, time)
  cells$mean <- cells$mean + if (is.null(followed)) 0 else followed$shift
  list(cells = cells, followed = followed)
}

# `observed` indexes the rows that have outcomes. Gives the `index` of those, and the `schedule` of its groups.
schedule_cells <- function(index, observed, periods, group_data, design) {
  seen <- rowSums(rows_by_cell(observed)) > 0
  if (!all(seen)) {
    dropped <- show_groups(index, !seen)
    add_note("group_without_outcome", "message", sum(!seen), "Dropped ", dropped, " with no outcomes.")
  }
  observed <- join_group_data(keep_groups(observed, seen), group_data)
  note_missing_cells(observed)
  every_row <- reindex(keep_groups(index, seen), joined = observed$joined)
  list(index = observed, schedule = read_schedule(every_row, periods, design, rows_by_cell(observed) > 0))
}

read_schedule <- function(index, periods, design, observed) {
  if (design$entered == "adoption") {
    read_adoption(index, periods, design$anticipation)
  } else {
    schedule <- read_panel_treatment(index, design$treated, design, observed)
    note_unread_periods(schedule$values, periods, design, index$roles$treatment)
    schedule
  }
}

# A treatment is read only in the periods that are used, so an adoption outside them is not seen.
note_unread_periods <- function(treatment, periods, design, name) {
  risks <- c(
    if (design$anticipation > 0 && any(treatment[, ncol(treatment)] == 0)) {
      "A group that adopts just after them counts as untreated, although it may already be reacting to the treatment."
    },
    if (design$effect == "exposure" && design$randomised && any(treatment[, 1] != 0)) {
      "A group that adopted before them counts as having only just adopted."
    }
  )
  if (length(risks) > 0 && length(periods$labels) < length(periods$found$labels)) {
    add_note(
      "unread_periods", "warning", 1,
      show_names(name), " was read only in the `periods` that you chose. ", paste(risks, collapse = " "),
      " If there are such groups, give the first treated periods as `adoption`."
    )
  }
}

# Losing a cell can change a factor's levels, a spline's knots or how a term enters, so all is then read afresh.
complete_panel <- function(scheduled, terms, scope, group_data, design) {
  index <- scheduled$index
  lacking <- scheduled$schedule$unusable
  repeat {
    index <- join_group_data(drop_cells(index, lacking), group_data)
    groups <- match(index$groups, scheduled$index$groups)
    treatment <- scheduled$schedule$values[groups, , drop = FALSE]
    floor <- dose_floor(treatment, design)
    treatment <- above_floor(treatment, floor)
    scope$windows <- panel_windows(treatment, design$anticipation)
    pass <- collect_notes(
      read_covariates(index, terms, scope, read = read_panel_covariate, most = panel_limits$columns)
    )
    lacking <- cells_lacking_values(index, pass$value)
    if (!any(lacking)) {
      repeat_notes(pass$notes)
      earlier <- scheduled$schedule$earlier[groups]
      return(list(index = index, treatment = treatment, floor = floor, covariates = pass$value, earlier = earlier))
    }
  }
}

# A group goes with its last cell.
drop_cells <- function(index, cells) {
  left <- rowSums(rows_by_cell(index) > 0 & !cells) > 0
  if (sum(left) < 2) {
    stop_data(
      paste0(
        "There are too few groups: ", show_names(index$roles$group), " has ", count_of(sum(left), "group"),
        " with an outcome, a treatment and a value of every covariate, and at least 2 are needed."
      ),
      "`group` should name the units that were treated or not, such as clinics. Leave out terms that most groups lack."
    )
  }
  if (!any(cells)) {
    return(index)
  }
  keep_groups(empty_cells(index, cells), left)
}

note_missing_cells <- function(index) {
  empty <- rows_by_cell(index) == 0
  if (any(empty)) {
    add_note(
      "missing_cells", "message", sum(empty),
      "There are no outcomes in ", show_count(sum(empty)), " of the ", count_of(length(empty), "cell"),
      " (groups by periods), in ", show_cells(index, empty), ". Those groups' other periods are used. If that is ",
      "unexpected, check that ", show_names(index$roles$group), " gives a group the same id each time."
    )
  }
}

# From new_followed(), or NULL if nobody is seen twice.
follow_individuals <- function(index, outcome, cells, time) {
  links <- link_repeats(index, cells$n)
  if (is.null(links)) {
    return(NULL)
  }
  id <- individual_codes(index)
  groups <- length(index$groups)
  y <- as.double(take_rows(outcome$value, index$rows))
  followed <- followed_cells(y, row_groups(index), (index$used - 1L) %/% groups + 1L, id, groups, time)
  if (!is.null(followed$sampling)) {
    new_followed(followed$sampling, followed$mean - cells$mean, sum(!links$earlier %in% links$later))
  }
}
