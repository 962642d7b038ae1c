# What a fit's numbers mean, in the user's own names. `data` is a fit's data.

# What is modelled in each group and period.
modelled_label <- function(data) {
  paste(family_of(data)$modelled(data$cells$binary), data$outcome)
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

# The words for each scale on which the family gives an effect, by component.
effect_measures <- function(data) {
  family <- family_of(data)
  if (!is_panel_problem(data)) {
    return(family$measures(data$cells$binary))
  }
  measures <- family$panel_measures(data$cells$binary)
  # A flexible effect is outside the model, so it has no value on the scale of the link.
  measures[!names(measures) %in% family$link_scale | data$effect != "flexible"]
}

has_several_measures <- function(data) {
  length(effect_measures(data)) > 1
}

measure_label <- function(data, component = "effect") {
  unname(effect_measures(data)[component])
}

effect_heading <- function(data) {
  scale <- if (has_several_measures(data)) "" else paste0(" (", measure_label(data), ")")
  paste0("Effect on ", data$outcome, ", ", period_span(data), scale)
}

# The axis of a plot of effects.
effect_axis_label <- function(data, component = "effect") {
  paste0("Effect on ", data$outcome, " (", measure_label(data, component), ")")
}

# What each effect compares, as in 'arm ("new" vs "usual")' or 'score (per unit of change)'.
contrast_label <- function(data, treatment, component = "effect") {
  positions <- match(treatment, data$treatment_coding$name)
  contrasts <- mapply(describe_contrast, positions, component, MoreArgs = list(data))
  paste0(treatment, " (", contrasts, ")")
}

describe_contrast <- function(index, component, data) {
  if (is_panel_problem(data)) {
    return(describe_panel_contrast(component, data))
  }
  treatment <- data$treatment_coding[index, ]
  changed <- treatment$entered == "change"
  values <- sort(unique(data$treatment[, index]), decreasing = TRUE)
  # A coefficient is per unit, but a difference in means compares a treatment's two values.
  compares <- length(values) == 2 && (values[[1]] - values[[2]] == 1 || component %in% family_of(data)$difference)
  if (!is.na(treatment$treated)) {
    labels <- c(show_values(treatment$treated), show_values(treatment$control))
    if (changed) paste("switch from", labels[[2]], "to", labels[[1]]) else paste(labels, collapse = " vs ")
  } else if (compares) {
    paste0(if (changed) "change of ", format(values[[1]]), " vs ", format(values[[2]]))
  } else {
    if (changed) "per unit of change" else "per unit"
  }
}

describe_panel_contrast <- function(component, data) {
  coding <- data$treatment_coding
  if (!is.na(coding$treated)) {
    paste(show_values(coding$treated), "vs", show_values(coding$control))
  } else if (coding$entered == "adoption") {
    "after adoption"
  } else if (is_binary(data$treatment)) {
    "1 vs 0"
  } else if (component == link_component(data)) {
    "per unit"
  } else {
    "the doses given vs none"
  }
}

# The component of a panel's effect that is on the scale of the link.
link_component <- function(data) {
  c(family_of(data)$link_scale, "effect")[[1]]
}

entered_label <- function(data, entered = data$terms$entered) {
  if (is_panel_problem(data)) {
    labels <- c("as is" = "fixed", before = "mean before", after = "mean after", change = "change")
    labels[["both"]] <- "mean before, and change"
    return(ifelse(data$terms$varies, "by period", labels[entered]))
  }
  labels <- c(
    "as is" = "as is", change = "change", both = "before and change", modifier = "modifier",
    before = paste0("before (", data$cells$periods[[1]], ")"), after = paste0("after (", data$cells$periods[[2]], ")")
  )
  unname(labels[entered])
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
