# Whether data are those that a fit was made from. They are read as the fit read them, and not as the update will, so a
# new outcome, period or covariate makes no difference. Each comparison gives a sentence, or NULL if they agree.

# `difference(problem, data)` compares one completed data set.
completed_difference <- function(problem, data, difference) {
  problems <- completed_problems(problem)
  tables <- completed_tables(data)
  if (length(tables) != length(problems)) {
    return(paste0("They hold ", count_of(length(tables), "data set"), ", and the fit has ", length(problems), "."))
  }
  unlist(Map(difference, problems, tables))[1]
}

# The `index`, `outcome` and raw `cells` of every group, for any number of periods. `response` is from response_of().
reread_cells <- function(data, roles, period_labels, period_keys, response, scope, family) {
  check_response_columns(data, roles, response, scope)
  found <- find_periods(data, roles$period)
  chosen <- match_periods(period_keys, found)
  if (anyNA(chosen)) {
    stop_data(paste0(show_names(roles$period), " does not hold ", enumerate(period_labels[is.na(chosen)]), "."))
  }
  index <- index_cells(data, roles, new_periods(period_labels, period_keys, period_codes(found, chosen)))
  observed <- observe_rows(index, response, scope, family)
  c(observed, list(cells = summarise_outcome(observed$index, observed$outcome, family)))
}

check_response_columns <- function(data, roles, response, scope) {
  for (name in setdiff(unlist(roles[c("group", "period", "n", "sd", "weights", "id")]), names(data))) {
    stop_absent_column(name, "The fit", data)
  }
  for (expr in c(response$outcome, response$offset, lapply(response$casemix, term_call))) {
    for (name in setdiff(free_names(expr), c(names(data), names(scope$constants)))) {
      if (!is.call(expr) || !exists(name, scope$env, mode = "function")) stop_absent_column(name, "The fit", data)
    }
  }
}

# Weights, times and case mix show in the adjusted means. `index` has just the fit's cells, whose means are `stored`.
adjustment_difference <- function(problem, stored, index, outcome, scope) {
  if (is.null(outcome$weight) && is.null(outcome$time) && length(problem$recipe$casemix) == 0) {
    return(NULL)
  }
  family <- family_of(problem)
  if (models_repeats(outcome, family)) {
    index$roles["id"] <- list(NULL)
  }
  cells <- summarise_outcome(index, outcome, family)
  cells <- adjust_cells(cells, index, outcome, problem$recipe$casemix, scope, family)$cells
  groups <- problem$cells$groups
  found <- lapply(cells[c("mean", "mass")], take_rows, match(label_text(groups), label_text(cells$groups)))
  # Fitted coefficients are less exact than means.
  near <- function(x, y) all(abs(x - y) <= 1e-5 * spread_of(x) + 1e-9 * abs(x), na.rm = TRUE)
  if (!(near(stored, found$mean) && near(problem$cells$mass, found$mass))) {
    "Their outcomes are the same, but their weights, offset or case mix differ."
  }
}

# `usable` says which of the groups `found` a fit could have used, and `dropped` is how many such groups this one
# left out.
cells_difference <- function(stored, found, outcome, usable, dropped) {
  position <- match(label_text(stored$groups), label_text(found$groups))
  extra <- setdiff(which(usable), position)
  some <- function(ids) paste0(count_of(length(ids), "group"), " (", show_ids(ids), ")")
  if (anyNA(position)) {
    return(paste0("They lack ", some(stored$groups[is.na(position)]), " of the fit."))
  }
  if (length(extra) > dropped) {
    return(paste0("They have ", some(found$groups[extra]), " that the fit does not."))
  }
  now <- function(field) found[[field]][position, , drop = FALSE]
  resized <- rowSums(now("n") != stored$n) > 0
  if (any(resized)) {
    return(paste0(
      "The number of individuals differs in ", some(stored$groups[resized]), ". In all there are ",
      show_count(sum(now("n"))), ", and the fit has ", show_count(sum(stored$n)), "."
    ))
  }
  moments <- function(mean, ss) cbind(mean, sqrt(ss / stored$n))
  values_difference(moments(stored$mean, stored$ss), moments(now("mean"), now("ss")), outcome, stored$groups)
}

# `stored` and `found` have a row for each of `groups`. The order of the rows changes the last digits of a mean.
values_difference <- function(stored, found, name, groups) {
  error <- 1e-10 * max(abs(stored), 0, na.rm = TRUE)
  differs <- rowSums(as.matrix(is.na(stored) != is.na(found) | abs(stored - found) > error), na.rm = TRUE) > 0
  if (any(differs)) {
    paste0(
      "The values of ", show_names(name), " differ in ", count_of(sum(differs), "group"), " (",
      show_ids(groups[differs]), ")."
    )
  }
}

# For a fit of two periods. `still_used` are the treatments and terms that the update keeps.
problem_difference <- function(problem, data, group_data, still_used, envir) {
  recipe <- problem$recipe
  scope <- new_scope(envir, recipe$constants, two_period_windows, recipe$learned, predicting = TRUE)
  # What the outcome's own calls learned was not stored.
  fresh <- new_scope(envir, recipe$constants, two_period_windows)
  found <- reread_cells(
    data, problem$roles, problem$cells$periods, recipe$period_keys, response_of(recipe), fresh, family_of(problem)
  )
  dropped <- sum(problem$notes$count[problem$notes$kind == "group_without_value"])
  usable <- rowSums(found$cells$n > 0) == 2
  difference <- cells_difference(raw_cells(problem$cells), found$cells, problem$outcome, usable, dropped)
  if (!is.null(difference)) {
    return(difference)
  }
  index <- keep_groups(found$index, label_text(found$index$groups) %in% label_text(problem$cells$groups))
  c(
    adjustment_difference(problem, problem$cells$mean, index, found$outcome, fresh),
    design_difference(problem, join_group_data(index, group_data), scope, still_used)
  )[1]
}

# Imputed data sets, say, share an outcome and differ in their covariates.
design_difference <- function(problem, index, scope, still_used) {
  recipe <- problem$recipe
  coding <- problem$treatment_coding
  groups <- problem$cells$groups
  position <- match(label_text(groups), label_text(index$groups))
  absent <- setdiff(c(coding$name, recipe$needed), c(names(index$data), index$joined$columns))
  compare <- function(stored, found, name) values_difference(stored, as.matrix(found)[position, ], name, groups)
  treatments <- lapply(which(coding$name %in% setdiff(still_used, absent)), function(k) {
    name <- coding$name[[k]]
    compare(problem$treatment[, k], read_new_treatment(name, coding$entered[[k]], recipe$arms[[k]], index), name)
  })
  terms <- lapply(which(!is.na(match_terms(labels_of(recipe$terms), still_used))), function(k) {
    term <- recipe$terms[[k]]
    if (!any(all.vars(term_call(term)) %in% absent)) {
      compare(problem$x[, problem$column_term == k], read_new_covariate(term, index, scope), term$label)
    }
  })
  unlist(c(treatments, terms))[1]
}
