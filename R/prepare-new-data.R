# New data for predict(), read exactly as the fit's own data were. A group that
# lacks a value which it needs gets NA.

new_recipe <- function(frame, model, treatment, covariates) {
  asked <- lapply(model$terms, function(term) replace(term, "variables", list(lapply(term$variables, without_source))))
  step <- function(term, source, varies) c(term, list(source = source, varies = varies))
  terms <- Map(step, asked[covariates$kept], covariates$source, covariates$varies)
  columns <- c(names(frame$data), frame$joined$columns)
  list(
    formula = call("~", without_source(model$outcome), sum_call(lapply(asked, term_call))),
    roles = frame$roles, period_keys = frame$periods$keys, terms = terms,
    needed = intersect(as.character(unlist(lapply(terms, function(term) lapply(term$variables, all.vars)))), columns),
    arms = treatment$arms, constants = model$scope$constants, learned = as.list(frame$learned, sorted = TRUE)
  )
}

# A function written inside a formula carries its source file, which is an environment.
without_source <- function(expr) {
  if (any(c("function", "{") %in% all.names(expr))) rlang::zap_srcref(expr) else expr
}

prepare_new_data <- function(prepared, newdata, group_data = NULL) {
  recipe <- prepared$recipe
  check_table(newdata, "newdata")
  check_group_data(group_data, recipe$roles$group)
  for (name in setdiff(c(recipe$roles$treatment, recipe$needed), c(names(newdata), names(group_data)))) {
    stop_absent_column(name, "The fit", newdata, group_data, "newdata")
  }
  frame <- if (recipe$roles$period %in% names(newdata)) {
    frame_of_periods(prepared, newdata)
  } else {
    frame_of_groups(prepared, newdata)
  }
  frame <- join_group_data(frame, group_data)
  treatment <- Map(new_treatment, prepared$treatments$name, prepared$treatments$entered, recipe$arms, list(frame))
  x <- lapply(recipe$terms, new_covariate, frame)
  as_matrix <- function(values, like) {
    matrix(as.double(unlist(values)), length(frame$groups), ncol(like), dimnames = list(NULL, colnames(like)))
  }
  list(groups = frame$groups, treatment = as_matrix(treatment, prepared$treatment), x = as_matrix(x, prepared$x))
}

prediction_frame <- function(prepared, data, side) {
  recipe <- prepared$recipe
  scope <- list(env = globalenv(), constants = recipe$constants)
  frame <- new_frame(data, recipe$roles, scope, list(labels = prepared$periods, keys = recipe$period_keys, side = side))
  frame$learned <- list2env(recipe$learned, parent = emptyenv())
  frame$predicting <- TRUE
  frame
}

frame_of_periods <- function(prepared, newdata) {
  roles <- prepared$recipe$roles
  if (!roles$group %in% names(newdata)) {
    stop_absent_column(roles$group, "The fit", newdata, table = "newdata")
  }
  found <- find_periods(newdata, roles$period)
  chosen <- match_periods(prepared$recipe$period_keys, found)
  if (all(is.na(chosen))) {
    stop_data(
      paste0(
        show_names(roles$period), " in `newdata` holds neither of the fit's periods, ", enumerate(prepared$periods), "."
      ),
      "Label the rows before and after as in the fit."
    )
  }
  weigh_as_fitted(prediction_frame(prepared, newdata, period_sides(found, chosen)), prepared)
}

# Where the outcome is there, rows count as they would in a fit, so that the
# fit's own data give the fit's own covariates. A cell with no outcome keeps all.
weigh_as_fitted <- function(frame, prepared) {
  recipe <- prepared$recipe
  columns <- c(setdiff(all.vars(recipe$formula[[2]]), names(recipe$constants)), recipe$roles$n, recipe$roles$sd)
  if (!all(columns %in% names(frame$data))) {
    return(frame)
  }
  outcome <- read_outcome(frame, recipe$formula[[2]], prepared$family)
  observed <- !is.na(outcome$value)
  has_outcomes <- tabulate(frame$cell[observed], cell_count(frame)) > 0
  frame <- with_cells(frame, replace(frame$cell, which(!observed & has_outcomes[frame$cell]), NA))
  frame$weights <- if (isFALSE(outcome$one_row_per_cell)) replace(outcome$n, !observed, 1)
  frame
}

# Without a period, each row stands for its group in both periods.
frame_of_groups <- function(prepared, newdata) {
  check_one_period_enough(prepared)
  roles <- prepared$recipe$roles
  rows <- seq_len(nrow(newdata))
  columns <- intersect(c(roles$group, roles$treatment, prepared$recipe$needed), names(newdata))
  twice <- lapply(stats::setNames(nm = columns), function(name) {
    take_rows(if (name == roles$group) read_key(newdata, name) else read_column(newdata, name), c(rows, rows))
  })
  if (!roles$group %in% columns) {
    twice[[roles$group]] <- c(rows, rows)
  }
  prediction_frame(prepared, twice, rep(0:1, each = length(rows)))
}

# One value cannot be a change, nor both the value before and the value after.
check_one_period_enough <- function(prepared) {
  terms <- prepared$recipe$terms
  calls <- lapply(terms, function(term) unlist(lapply(term$variables, called_names)))
  uses <- function(timing) vapply(calls, function(called) timing %in% called, TRUE)
  needs_both <- vapply(terms, `[[`, "", "source") == "change" | uses("change") | (uses("post") & any(uses("pre")))
  unclear <- c(prepared$treatments$name[prepared$treatments$entered == "change"], labels_of(terms)[needs_both])
  if (length(unclear) > 0) {
    stop_data(
      paste0(
        "`newdata` has no column ", show_names(prepared$columns$period), ", but both periods are needed for ",
        show_names(unclear), "."
      ),
      paste0("Give each group rows for ", enumerate(prepared$periods), ", as in the data that were fitted.")
    )
  }
}

new_treatment <- function(name, entered, arms, frame) {
  summary <- summarise_treatment(name, frame, function(found) arms, is.null(arms))$summary
  check_still_fixed(list(summary), entered, name, frame)
  value_by_group(summary, entered)
}

new_covariate <- function(term, frame) {
  read <- term_values(frame, term, term$source)
  if (ncol(read$x) != length(term$varies)) {
    stop_data(
      paste0(
        show_names(term$label), " has ", count_of(ncol(read$x), "column"), " in `newdata`, but ",
        length(term$varies), " in the fit."
      ),
      "Give it in the same form."
    )
  }
  check_still_fixed(read$summaries, term$source, term$label, frame)
  read$x[, term$varies]
}

check_still_fixed <- function(summaries, source, name, frame) {
  changes <- if (source == "as is") changes_by_group(summaries)
  if (any(changes, na.rm = TRUE)) {
    stop_data(
      paste0(
        show_names(name), " was fixed within each group in the fit, but changes in ",
        show_groups(frame, which(changes)), " of `newdata`."
      ),
      "Give it the same value in both periods."
    )
  }
}
