# Whether data are those that a fit was made from. They are read as the fit read them, and not as the update will, so a
# new outcome, period or covariate makes no difference. Each comparison gives a sentence, or NULL if they agree.

# `difference(problem, data)` compares one completed data set.
completed_difference <- function(problem, data, difference) {
  problems <- completed_problems(problem)
  tables <- completed_tables(data, problem$roles$treatment[problem$treatment_coding$entered == "adoption"])
  if (length(tables) != length(problems)) {
    return(paste0("They hold ", count_of(length(tables), "data set"), ", and the fit has ", length(problems), "."))
  }
  unlist(Map(difference, problems, tables))[1]
}

# The `index`, `outcome` and raw `cells` of every group, for any number of periods. `response` is from response_of().
reread_cells <- function(data, roles, period_labels, period_keys, response, scope, family, eligible = TRUE) {
  check_response_columns(data, roles, response, scope)
  found <- find_periods(data, roles$period)
  chosen <- match_periods(period_keys, found)
  if (anyNA(chosen)) {
    stop_data(paste0(show_names(roles$period), " does not hold ", enumerate(period_labels[is.na(chosen)]), "."))
  }
  index <- index_cells(data, roles, new_periods(period_labels, period_keys, period_codes(found, chosen)))
  observed <- observe_rows(subgroup_rows(index, eligible), response, scope, family)
  c(observed, list(cells = summarise_outcome(observed$index, observed$outcome, family)))
}

check_response_columns <- function(data, roles, response, scope) {
  for (name in setdiff(unlist(roles[c("group", "period", "n", "sd", "weights", "id", "eligible")]), names(data))) {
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

# Imputed data sets, say, share an outcome and differ in their covariates. `treatment(k)` and `term(k)` each give the
# `stored` and the `found` values, with a row for each group of the fit and of `index`; or else a sentence.
design_difference <- function(problem, index, still_used, treatment, term) {
  names <- problem$roles$treatment
  terms <- problem$recipe$terms
  groups <- problem$cells$groups
  absent <- setdiff(c(names, problem$recipe$needed), c(names(index$data), index$joined$columns))
  compare <- function(values, name) {
    if (is.character(values)) {
      return(values)
    }
    found <- as.matrix(values$found)[match(label_text(groups), label_text(index$groups)), , drop = FALSE]
    values_difference(values$stored, replace(found, is.na(values$stored), NA), name, groups)
  }
  is_read <- vapply(terms, function(term) !any(all.vars(term_call(term)) %in% absent), NA)
  is_used <- !is.na(match_terms(labels_of(terms), still_used))
  unlist(c(
    lapply(which(names %in% setdiff(still_used, absent)), function(k) compare(treatment(k), names[[k]])),
    lapply(which(is_read & is_used), function(k) compare(term(k), terms[[k]]$label))
  ))[1]
}
