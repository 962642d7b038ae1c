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
    check_contrast_request(fit$data, request)
  }
  if (is.list(request$events) && identical(request$by, "overall")) {
    request$by <- "event"
  }
  classes <- if (!is.character(request$by)) classify_groups(fit, request$by, group_data)
  if (request$average == "groups") {
    warn_of_lost_balance(fit)
  }
  compared <- compare_within_classes(fit, classes)
  fit <- compared$fit
  by <- if (is.null(classes)) request$by else classes$class[order(fit$position)]
  window <- new_window(fit, request)
  rows <- window_rows(fit, request, by, window)
  about <- describe_effects(fit, request, rows, window)
  about$assumed <- c(about$assumed, compared$text)
  new_effects(row_names(fit, about, rows, classes), rows$parts, about, rows$check, rows$groups)
}

check_contrast_request <- function(data, request) {
  check_not_dose(data, "`estimator = \"contrast\"`", "Use `estimator = \"model\"`.")
  if (request$estimand$averages == "link" && has_several_measures(data)) {
    stop_argument(
      "scale", "a difference or ratio of risks or rates for the contrast", request$estimand$scale,
      "For other scales, use `estimator = \"model\"`."
    )
  }
}

# The columns that name the `rows` of window_rows().
row_names <- function(fit, about, rows, classes) {
  bins <- if (!is.null(rows$bin)) list(bin = names(about$bins)[rows$bin])
  c(bins, switch(about$by,
    overall = list(term = fit$data$roles$treatment),
    event = if (is.null(bins)) list(event = rows$key),
    cohort = list(cohort = fit$data$period_values[rows$key]),
    period = list(period = fit$data$period_values[rows$key]),
    group = list(group = fit$data$cells$groups[rows$key]),
    formula = lapply(classes$values, `[`, rows$key)
  ))
}

# What the rows of a table cannot show.
assumption_text <- function(data, by, estimator, reference = NULL) {
  c(
    if (estimator == "contrast" && !data$randomised) {
      paste(
        "The contrast assumes parallel trends from",
        if (is.null(reference)) "the last untreated period." else paste("event", reference[[1]], "on."),
        "It does not allow for how the groups were chosen, so it is biased if they were chosen by their outcomes.",
        if (data$trends) "Nor does it use the cohorts' own trends, as the model does."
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

# `rows` are from window_rows(), of this `window`.
describe_effects <- function(fit, request, rows, window) {
  data <- fit$data
  cells <- sum(fit$posterior$status$treated[rows$cells])
  about <- describe_request(data, request, describe_cells(request, cells, length(rows$cells)))
  if (!is_binary(data$treatment) && request$estimand$averages == "link") {
    about$label <- paste0(about$label, ", per unit of ", data$roles$treatment)
  }
  c(describe_sums(about, data, request), list(
    roles = data$roles[c("group", "period")], cells = cells,
    # A running sum belongs to the end of its bin.
    bins = if (is.list(request$events)) lapply(request$events, if (isTRUE(request$cumulative)) max else identity),
    first_effect = -data$anticipation, reference = if (rows$has_leads) leads_reference(fit, request),
    notes = c(window$notes, left_out_text(fit, cells, request$estimator, about$by, window$asked)),
    assumed = c(describe_selection(request), assumption_text(data, about$by, about$estimator, request$reference))
  ))
}

describe_cells <- function(request, treated, all) {
  cells <- if (treated > 0) count_of(treated, "treated cell") else paste(count_of(all, "cell"), "before adoption")
  is_window <- !is.null(request$events) && !is.list(request$events) && !identical(request$by, "event")
  if (is_window) paste(cells, "at", name_events(request$events)) else cells
}

leads_reference <- function(fit, request) {
  if (is.null(request$reference)) lead_reference(fit) else request$reference
}

describe_selection <- function(request) {
  c(
    if (isTRUE(request$cumulative)) "Each row is the sum of the effects from adoption up to and including its own.",
    if (length(request$reference) == 1) paste0("Changes are measured from event ", request$reference, "."),
    if (length(request$reference) > 1) {
      paste0("Changes are measured from a group's mean over those of ", name_events(request$reference), " that it has.")
    },
    if (!is.null(request$controls)) "The controls are the groups that are never treated."
  )
}

# Of the cells that were `asked` for. The fit has already said which cells have no effect at all.
left_out_text <- function(fit, cells, estimator, by, asked) {
  status <- fit$posterior$status
  estimable <- sum(status$estimable & status$treated & asked)
  causes <- c(
    if (by == "formula") "their group has no value of `by`",
    if (estimator == "contrast") "there is no untreated period to measure from, or no control in both periods"
  )
  if (cells < estimable) {
    paste0(
      "These effects leave out ", show_count(estimable - cells), " of the ", count_of(estimable, "treated cell"),
      if (all(asked[status$treated])) " in the fit's overall effect" else " that were asked for",
      ", because ", paste(causes, collapse = ", or because "), "."
    )
  }
}
