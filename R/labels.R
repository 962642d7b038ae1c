# What a fit's numbers mean, in the user's own names. `data` is a fit's data.

# What is modelled in each group and period.
modelled_label <- function(data) {
  paste(family_of(data)$words$modelled(data$cells$binary), data$outcome)
}

change_label <- function(data, separator = ", ") {
  paste0("Change in ", modelled_label(data), separator, period_span(data))
}

# Codes such as 0 and 1 mean nothing without their column's name.
period_span <- function(data) {
  periods <- data$cells$periods
  is_code <- all(nchar(periods) <= 2 | periods %in% c("FALSE", "TRUE"))
  paste(c(if (is_code) data$roles$period, periods[[1]], "to", periods[[length(periods)]]), collapse = " ")
}

has_several_measures <- function(data) {
  length(estimands_of(data)) > 1
}

measure_label <- function(data, component = "effect") {
  vapply(component, function(name) estimand_of_component(data, name)$measure, "", USE.NAMES = FALSE)
}

effect_heading <- function(data) {
  scale <- if (has_several_measures(data)) "" else paste0(" (", measure_label(data), ")")
  paste0("Effect on ", data$outcome, ", ", period_span(data), scale)
}

# The axis of a plot of effects.
effect_axis_label <- function(data, estimand = find_estimand(data, NULL)) {
  paste0("Effect on ", data$outcome, " (", estimand$measure, ")")
}

# What each effect compares, as in 'arm ("new" vs "usual")' or 'score (per unit of change)'.
contrast_label <- function(data, treatment, component = "effect",
                           estimands = lapply(component, estimand_of_component, data = data)) {
  positions <- match(treatment, data$treatment_coding$name)
  paste0(treatment, " (", mapply(engine_of(data)$words$contrast, list(data), positions, estimands), ")")
}

level_label <- function(level) {
  paste0(format(100 * level, digits = 6), "%")
}

capitalise <- function(text) {
  paste0(toupper(substr(text, 1, 1)), substring(text, 2))
}

# How cells count in a mean over individuals, in words. NULL where that is the same as a mean over groups.
counted_by <- function(data) {
  if (!is.null(data$roles$weights)) {
    time <- if (!is.null(data$recipe$offset)) " multiplied by time at risk"
    paste0("each weighted by its total of ", data$roles$weights, time)
  } else if (!is.null(data$recipe$offset)) {
    "each weighted by its total time"
  } else if (any(raw_cells(data$cells)$n > 1)) {
    "individuals counted equally"
  }
}

# The `about` of new_effects(), less what only one kind of fit adds. `over` says whose effects were averaged.
describe_request <- function(data, request, over) {
  counted <- c(if (request$average == "individuals") counted_by(data), "groups counted equally")[[1]]
  if (request$estimand$averages == "mean" && length(data$recipe$casemix) > 0) {
    counted <- paste0(counted, ", at the whole sample's case mix")
  }
  c(request[c("estimator", "average", "level")], list(
    by = if (is.character(request$by)) request$by else "formula", scale = request$estimand$scale,
    label = effect_axis_label(data, request$estimand),
    over = over, counted = counted
  ))
}

# Whose effects the rows of a table from tidy() are.
describe_effects_shown <- function(data, effects) {
  engine_of(data)$words$estimand(data, unique(effects$component))
}

# A table that 0.2.0 stored gives a panel's `cells`, and says nothing of two periods.
describe_estimand <- function(about) {
  if (!is.null(about$counted)) {
    over <- if (is.null(about[["over"]])) count_of(about$cells, "treated cell") else about$over
    verb <- if (isTRUE(about[["total"]])) "summed" else "averaged"
    paste0("The ", about$estimator, "'s estimate, ", verb, " over ", over, ", with ", about$counted, ".")
  }
}
