# A panel's effects as a table: the rows that were asked for, under the user's own labels.

check_not_dose <- function(data, what, remedy) {
  if (!is_binary(data$treatment)) {
    stop_unsupported(
      paste0(what, " compares treated with untreated, but ", show_names(data$roles$treatment), " is a dose."), remedy
    )
  }
}

panel_effects <- function(fit, request, group_data = NULL) {
  if (request$estimator == "contrast") {
    check_not_dose(fit$data, "`estimator = \"contrast\"`", "Use `estimator = \"model\"`.")
  }
  classes <- if (!is.character(request$by)) classify_groups(fit, request$by, group_data)
  compared <- compare_within_classes(fit, classes)
  fit <- compared$fit
  by <- if (is.null(classes)) request$by else classes$class[order(fit$position)]
  found <- panel_estimand(fit$posterior, by, request$estimator, request$average, request$estimand$scale)
  if (length(found$key) == 0 || (identical(by, "event") && max(found$key) < 0)) {
    stop_no_rows(request)
  }
  about <- describe_effects(fit, request, found)
  about$assumed <- c(about$assumed, compared$text)
  if (identical(by, "event")) {
    return(event_study(fit, found, about))
  }
  if (identical(by, "group")) {
    found$key <- order(fit$position)[found$key]
    found <- take_estimates(found, order(found$key))
  }
  rows <- switch(about$by,
    overall = list(term = fit$data$roles$treatment),
    cohort = list(cohort = fit$data$period_values[found$key]),
    period = list(period = fit$data$period_values[found$key]),
    group = list(group = fit$data$cells$groups[found$key]),
    formula = lapply(classes$values, `[`, found$key)
  )
  new_effects(rows, list(found), about)
}

stop_no_rows <- function(request) {
  if (request$estimator == "contrast") {
    stop_data(
      "No contrast can be formed: no treated cell has an earlier untreated period and a group untreated in both.",
      "Use `estimator = \"model\"`."
    )
  }
  stop_data("Every treated group lacks a value of `by`.", "Supply the values in `group_data`, or choose another `by`.")
}

# Some rows of a result of panel_estimand().
take_estimates <- function(found, rows) {
  c(lapply(found[c("key", "cells", "estimate")], `[`, rows), list(draws = found$draws[, rows, drop = FALSE]))
}

event_study <- function(fit, found, about) {
  is_lead <- function(found) found$key < -fit$data$anticipation
  parts <- list(found)
  if (about$estimator == "model" && about$scale == "difference") {
    contrasts <- panel_estimand(fit$posterior, "event", "contrast", about$average)
    # The effects of a dose are for one unit of it, so its leads must be too.
    contrasts[c("estimate", "draws")] <- lapply(contrasts[c("estimate", "draws")], `/`, mean_dose(fit, about))
    parts <- c(if (any(is_lead(contrasts))) list(take_estimates(contrasts, is_lead(contrasts))), parts)
  }
  leads <- take_estimates(parts[[1]], is_lead(parts[[1]]))
  check <- if (length(leads$key) > 0) {
    about$reference <- lead_reference(fit)
    horizon <- mean_horizon(fit, about$average, about$estimator)
    check_of_leads(leads, lead_distances(fit, leads$key, about$average), about$level, horizon)
  }
  new_effects(list(event = unlist(lapply(parts, `[[`, "key"))), parts, about, check)
}

mean_dose <- function(fit, about) {
  data <- fit$data
  if (has_several_measures(data)) {
    return(1)
  }
  status <- fitted_status(fit)
  weights <- cell_weights(data$cells, about$average) * (status$treated & status$estimable)
  stats::weighted.mean(abs(data$treatment), weights) * if (sum(data$treatment * weights) < 0) -1 else 1
}

# What the rows of a table cannot show.
assumption_text <- function(data, by, estimator) {
  c(
    if (estimator == "contrast" && !data$randomised) {
      paste(
        "The contrast assumes parallel trends from the last untreated period. It does not allow for how the groups",
        "were chosen, so it is biased if they were chosen by their outcomes."
      )
    },
    if (data$effect == "constant" && by %in% c("event", "period")) {
      "The fit assumes a constant effect, so these rows cannot show whether it changes over time."
    },
    if (by %in% c("event", "cohort") && any(changes_from_a_dose(data$treatment))) {
      paste(
        "Events and cohorts count from a group's first dose that is not zero, and not from a later change in its dose.",
        floor_advice(data)
      )
    }
  )
}

describe_effects <- function(fit, request, found) {
  data <- fit$data
  cells <- sum(if (identical(request$by, "event")) found$cells[found$key >= 0] else found$cells)
  about <- describe_request(data, request, count_of(cells, "treated cell"))
  if (!is_binary(data$treatment) && request$estimand$averages == "link") {
    about$label <- paste0(about$label, ", per unit of ", data$roles$treatment)
  }
  c(about, list(
    roles = data$roles[c("group", "period")], cells = cells,
    notes = left_out_text(fit, cells, request$estimator, about$by),
    assumed = assumption_text(data, about$by, about$estimator)
  ))
}

# The fit has already said which cells have no effect at all.
left_out_text <- function(fit, cells, estimator, by) {
  status <- fit$posterior$status
  estimable <- sum(status$estimable & status$treated)
  causes <- c(
    if (by == "formula") "their group has no value of `by`",
    if (estimator == "contrast") "there is no earlier untreated period, or no group that is untreated in both periods"
  )
  if (cells < estimable) {
    paste0(
      "These effects leave out ", show_count(estimable - cells), " of the ", count_of(estimable, "treated cell"),
      " in the fit's overall effect, because ", paste(causes, collapse = ", or because "), "."
    )
  }
}
