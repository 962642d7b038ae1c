# Running a stored call again. None of this knows which function made the fit.

# The dots of update(), unevaluated, each with the place where it was written, which for a wrapper's dots is not the
# caller. `fitter` is the function whose arguments they must be.
capture_changes <- function(fitter, ...) {
  changes <- as.list(rlang::enquos0(...))
  valid <- setdiff(names(formals(fitter)), "...")
  refuse_arguments(rlang::names2(changes)[!rlang::names2(changes) %in% valid], valid)
  changes
}

# The call as the user would have written it.
changed_call <- function(call, changes) {
  call[names(changes)] <- lapply(changes, function(x) if (rlang::is_quosure(x)) rlang::quo_get_expr(x) else x)
  call
}

# Runs `call` with `changes` in `envir`. The expression for the data may mean other rows by now, so unless `data` is
# among the changes, `difference(data, group_data)` must give NULL, or else say how they differ from the fit's. Its
# `group_data` is NULL where the changes replace that table.
rerun <- function(fitter, call, changes, envir, difference) {
  stored <- setdiff(intersect(c("data", "group_data"), names(call)), names(changes))
  tables <- lapply(stats::setNames(nm = stored), function(name) find_table(call[[name]], name, envir))
  if ("data" %in% stored) {
    check_same_data(call, difference, tables)
  }
  running <- call
  running[c(names(changes), stored)] <- c(changes, tables)
  # The package need not be attached where the call is run.
  running[[1]] <- fitter
  fit <- rlang::eval_tidy(running, env = envir)
  fit$call <- without_objects(changed_call(call, changes))
  fit
}

# A setting such as the `cutoff` in `I(y > cutoff)` keeps its fitted value, unless the new `formula` names it again.
with_fitted_constants <- function(envir, recipe, formula) {
  list2env(recipe$constants[!names(recipe$constants) %in% all.vars(formula)], parent = envir)
}

find_table <- function(source, name, envir) {
  table <- tryCatch(eval(source, envir), error = identity)
  is_other_form <- if (name == "data") is_imputed(table) || is_survey_design(table) else is.null(table)
  if (!is.data.frame(table) && !is_other_form) {
    stop_hdid(
      # A wrapper's dots leave `..1` in the call, and do.call() leaves `<data.frame>`.
      if (is.name(source) && grepl("^([.][.][0-9]+|<.*>)$", as.character(source))) {
        "This change needs the data, and the fit's call does not give their name."
      } else {
        paste0("This change needs the data, and there is no data frame ", show_source(source), " here.")
      },
      if (is.call(source) && inherits(table, "error")) paste("Looking for it gave the error:", conditionMessage(table)),
      paste0("A fit keeps only group summaries. Give the data again: `update(fit, ..., ", name, " = )`."),
      class = "hdid_error_argument"
    )
  }
  table
}

show_source <- function(source) {
  show_names(variable_label(source))
}

check_same_data <- function(call, difference, tables) {
  found <- tryCatch(
    collect_notes(difference(tables[["data"]], tables[["group_data"]]))$value,
    hdid_error = function(error) paste("They cannot be read as the fit's data were:", sub("\n.*", "", error$message))
  )
  if (!is.null(found)) {
    sources <- vapply(as.list(call)[names(Filter(Negate(is.null), tables))], show_source, "")
    stop_data(
      paste0("The data now in ", enumerate(sources), " are not those that the fit was made from."),
      found,
      "Give the data that you mean, whether the fit's or these: `update(fit, ..., data = )`."
    )
  }
}
