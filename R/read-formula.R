# The user's formula, checked against the columns and their roles.

# outcome    The expression on the left.
# terms      A list from new_term().
# env        Where the terms' functions are found.
# constants  The values, by name, of settings such as the `degree` in poly(age, degree).
# offset     The expression for the logarithm of each row's time, or NULL.
# casemix    The terms to adjust individuals for.
# modifiers  The labels of the `terms` by which the effect may differ.
new_parsed_formula <- function(outcome, terms, env, constants, offset = NULL, casemix = list(),
                               modifiers = character()) {
  check_fields(
    "formula", !is.null(outcome), is.list(terms), is.environment(env), is.list(constants), is.list(casemix),
    all(modifiers %in% labels_of(terms))
  )
  list(
    outcome = outcome, terms = terms, env = env, constants = constants, offset = offset, casemix = casemix,
    modifiers = modifiers
  )
}

parse_formula <- function(blueprint, data, group_data) {
  formula <- blueprint$formula
  roles <- blueprint$roles
  columns <- unique(c(names(data), names(group_data)))
  outcome <- formula[[2]]
  right <- split_offset(formula[[3]])
  casemix <- named_terms(blueprint$casemix, "casemix")
  modifiers <- named_terms(blueprint$modifiers, "modifiers")
  by_row <- c(all.vars(outcome), all.vars(right$offset), unlist(lapply(casemix$mentioned, all.vars)))
  dot <- setdiff(columns, c(by_row, unlist(roles), "", NA))
  expanded <- all_terms(right$rhs, blueprint$keep, blueprint$extra_terms, dot, columns, modifiers$terms)
  env <- if (is.null(environment(formula))) globalenv() else environment(formula)
  constants <- c(
    find_constants(list(outcome), env, data, NULL, "The outcome"),
    find_constants(if (!is.null(right$offset)) list(right$offset), env, data, NULL, "The offset"),
    find_constants(casemix$mentioned, env, data, NULL, "`casemix`"),
    find_constants(expanded$mentioned, env, data, group_data, "The model")
  )
  check_outcome_role(outcome, roles)
  check_casemix_untimed(casemix$terms)
  check_covariate_roles(c(expanded$terms, casemix$terms), outcome_columns(outcome, columns), roles, columns)
  note_unmoved_lags(data, intersect(names_in_terms(c(expanded$terms, casemix$terms)), names(data)))
  labels <- labels_of(expanded$terms)
  new_parsed_formula(
    outcome, expanded$terms, env, constants[!duplicated(names(constants))], right$offset, casemix$terms,
    labels[match_terms(labels_of(modifiers$terms), labels)]
  )
}

# stats::lag() changes only the times that it attaches to a column.
note_unmoved_lags <- function(data, names) {
  is_unmoved <- function(x) !is.object(x) && isTRUE(attr(x, "tsp")[1] != 1)
  unmoved <- names[vapply(.subset(data, names), is_unmoved, NA)]
  note_if_any(
    "unmoved_lag", "warning", length(unmoved),
    show_names(unmoved), " was made by `stats::lag()`, which leaves each value in its own row. Write `lag()` of the ",
    "original column in the formula, where it follows each group from period to period."
  )
}

check_casemix_untimed <- function(terms) {
  for (term in Filter(function(term) any(timing_names %in% called_names(term_call(term))), terms)) {
    stop_formula(
      paste0("`casemix` has ", show_names(term$label), ", which is the same for all of a group's individuals."),
      "Give the individuals' own column in `casemix`. Terms with `pre()`, `post()` or `change()` go in the formula."
    )
  }
}

# The formula's terms, and those of `keep`, `modifiers` and `extra_terms` that it lacks.
all_terms <- function(rhs, keep, extra_terms, dot, columns, modifiers = list()) {
  dot <- if ("." %in% all.vars(rhs)) {
    check_names_are_text(dot)
    lapply(dot, as.name)
  }
  expanded <- expand_terms(rhs, "formula", dot)
  kept <- c(kept_terms(keep, expanded$terms), modifiers)
  is_new <- function(labels) is.na(match_terms(labels, labels_of(expanded$terms)))
  as_call <- function(label) if (label %in% columns) as.name(label) else parse_label(label)
  added <- c(lapply(kept[is_new(labels_of(kept))], term_call), lapply(extra_terms[is_new(extra_terms)], as_call))
  if (length(added) > 0) {
    expanded <- expand_terms(sum_call(c(list(call("(", rhs)), added)), "formula", dot)
  }
  labels <- labels_of(expanded$terms)
  is_kept <- seq_along(labels) %in% match_terms(labels_of(kept), labels)
  mark <- function(term, label, keep) new_term(label, term$variables, term$every_level, keep)
  expanded$terms <- Map(mark, expanded$terms, make.unique(labels), is_kept)
  expanded
}

# In `keep`, a dot stands for the formula's terms.
kept_terms <- function(keep, terms) {
  if (is.null(keep)) {
    return(list())
  }
  check_formula(keep, "keep", sides = 1)
  expand_terms(keep[[2]], "keep", lapply(terms, term_call))$terms
}

# A name that is not a column may be a setting, as in poly(age, degree), but
# never data: a vector of that name would not follow the rows.
find_constants <- function(variables, env, data, group_data, wanted_by) {
  columns <- c(names(data), names(group_data))
  constants <- list()
  for (variable in variables) {
    names <- free_names(variable)
    if (length(names) == 0) {
      stop_formula(
        paste0(wanted_by, " has ", show_names(deparse1(variable)), ", which uses no column of `data`."),
        "Put backticks, not quotes, around an unusual column name."
      )
    }
    for (name in names[!names %in% columns]) {
      value <- get0(name, env)
      if (!any(names %in% columns) || !is_setting(value, nrow(data), name %in% operand_names(variable, elementwise))) {
        stop_absent_column(name, wanted_by, data, group_data)
      }
      constants[[name]] <- if (is.atomic(value)) note_constant(value, name, variable)
    }
  }
  constants
}

# Arithmetic would recycle a short vector along the rows without a word.
is_setting <- function(value, rows, is_operand) {
  if (is.function(value)) {
    return(!is_operand)
  }
  !is.null(value) && is.atomic(value) && length(value) <= (if (is_operand) 1 else min(rows - 1, 1000))
}

elementwise <- c("+", "-", "*", "/", "^", "<", ">", "<=", ">=", "==", "!=", "&", "|", "ifelse", "pmin", "pmax")

note_constant <- function(value, name, variable) {
  if (name != "pi") {
    add_note(
      "outside_value", "message", 1,
      "In ", show_names(deparse1(variable)), ", ", show_names(name), " is not a column, so its value was taken from ",
      "outside the data: ", show_object(value), "."
    )
  }
  value
}

check_outcome_role <- function(outcome, roles) {
  if (any(timing_names %in% called_names(outcome))) {
    stop_formula(
      "The outcome cannot use `pre()`, `post()` or `change()`.",
      "Give the outcome itself: the model works out its baseline and its change."
    )
  }
  # `I(total / n)` is a fair outcome for summaries.
  reserved <- if (is.name(outcome)) roles else roles[c("group", "period", "treatment", "id")]
  check_summary_outcome(outcome, roles)
  taken <- intersect(all.vars(outcome), unlist(reserved))
  if (length(taken) > 0) {
    role <- names(Filter(function(columns) taken[[1]] %in% columns, roles))[[1]]
    stop_formula(
      paste0("The outcome uses ", show_names(taken[[1]]), ", which is also given as `", role, "`."),
      "Put the measured outcome on the left of the formula."
    )
  }
}

# A transformed mean would be paired with the sd of what it was before.
check_summary_outcome <- function(outcome, roles) {
  inner <- if (is_call_to(outcome, "I") && length(outcome) == 2) outcome[[2]] else outcome
  is_average <- is_call_to(inner, "/") && is.name(inner[[2]]) && identical(deparse1(inner[[3]]), roles$n)
  if (!is.null(roles$sd) && !is.name(inner) && !is_average) {
    stop_formula(
      paste0(
        "The outcome ", show_names(deparse1(outcome)), " transforms the means, but ", show_names(roles$sd),
        " would stay on the old scale."
      ),
      "For a change of units, rescale both columns first. For anything else, summarise the transformed individuals."
    )
  }
}

# The columns that no covariate may use. In `I(deaths / people)` or
# `cbind(met, total - met)`, the denominator is a fair covariate.
outcome_columns <- function(outcome, columns) {
  c(intersect(all.vars(outcome), columns)[1], operand_names(outcome, "cbind"))
}

check_covariate_roles <- function(terms, outcome, roles, columns) {
  special <- c(outcome, unlist(roles))
  for (term in terms) {
    for (variable in term$variables) {
      used <- all.vars(variable)
      if (any(used %in% special)) {
        check_covariate_role(variable, intersect(used, columns), term$label, outcome, roles)
      }
    }
  }
}

check_covariate_role <- function(variable, used, label, outcome, roles) {
  refuse <- function(role, column, remedy) {
    where <- if (label != column[[1]]) paste0(", in ", show_names(label))
    stop_formula(paste0("The ", role, ", ", show_names(column[[1]]), ", is among the covariates", where, "."), remedy)
  }
  if (any(used %in% outcome)) {
    refuse("outcome", intersect(used, outcome), c(
      "Leave it out. If groups were chosen for their earlier outcomes, give `assignment = \"outcomes\"`.",
      "The fit then compares groups with the same baseline."
    ))
  }
  treatments <- intersect(names_outside(variable, c("pre", "post")), roles$treatment)
  if (length(treatments) > 0) {
    refuse("treatment", treatments, c(
      "Leave it out: `treatment` already puts it in the model.",
      if (any(lag_names %in% all.names(variable))) {
        "For effects before and after adoption, call `hdid_effects()` on a panel with `by = \"event\"`."
      },
      "To adjust for the level that a changing treatment started from, use `pre()`."
    ))
  }
  if (identical(used, roles$period)) {
    refuse("period", used, "Leave it out: the model has each period's mean, and lets any covariate change the trend.")
  }
  if (is_whole_column(variable) && any(used %in% c(roles$group, roles$id))) {
    refuse(if (used[[1]] == roles$group) "group" else "id", used, "Leave it out: it is a label, not a measurement.")
  }
}

is_whole_column <- function(variable) {
  is.name(variable) || (is_call_to(variable, c("factor", "as.factor", timing_names)) && is.name(variable[[2]]))
}
