# What a fit's numbers mean, in the user's own names. `data` is a fit's data.

# What is modelled in each group and period.
modelled_label <- function(data) {
  measure <- if (data$family == "binomial") "log odds of" else if (data$binary_outcome) "share with" else "mean"
  paste(measure, data$outcome)
}

change_label <- function(data, separator = ", ") {
  paste0("Change in ", modelled_label(data), separator, period_span(data))
}

# Codes such as 0 and 1 mean nothing without their column's name.
period_span <- function(data) {
  is_code <- all(nchar(data$periods) <= 2 | data$periods %in% c("FALSE", "TRUE"))
  paste(c(if (is_code) data$columns$period, data$periods[[1]], "to", data$periods[[2]]), collapse = " ")
}

# The scale of each component of effect_table().
measure_label <- function(data, component = "effect") {
  effect <- if (data$family == "binomial") {
    "log odds ratio"
  } else if (data$binary_outcome) {
    "risk difference"
  } else {
    "difference in mean change"
  }
  unname(c(effect = effect, odds_ratio = "odds ratio", risk_difference = "average risk difference")[component])
}

# The axis of a plot of effects.
effect_axis_label <- function(data, component = "effect") {
  paste0("Effect on ", data$outcome, " (", measure_label(data, component), ")")
}

# What each effect compares, as in 'arm ("new" vs "usual")' or 'score (per unit of change)'.
contrast_label <- function(data, treatment, component = "effect") {
  contrasts <- mapply(describe_contrast, match(treatment, data$treatments$name), component, MoreArgs = list(data))
  paste0(treatment, " (", contrasts, ")")
}

describe_contrast <- function(index, component, data) {
  treatment <- data$treatments[index, ]
  changed <- treatment$entered == "change"
  values <- sort(unique(data$treatment[, index]), decreasing = TRUE)
  # A coefficient is per unit, but a risk difference compares a treatment's two values.
  compares <- length(values) == 2 && (values[[1]] - values[[2]] == 1 || component == "risk_difference")
  if (!is.na(treatment$treated)) {
    labels <- c(show_values(treatment$treated), show_values(treatment$control))
    if (changed) paste("switch from", labels[[2]], "to", labels[[1]]) else paste(labels, collapse = " vs ")
  } else if (compares) {
    paste0(if (changed) "change of ", format(values[[1]]), " vs ", format(values[[2]]))
  } else {
    if (changed) "per unit of change" else "per unit"
  }
}

entered_label <- function(data, entered = data$terms$entered) {
  labels <- c(
    "as is" = "as is", change = "change",
    before = paste0("before (", data$periods[[1]], ")"), after = paste0("after (", data$periods[[2]], ")")
  )
  unname(labels[entered])
}

level_label <- function(level) {
  paste0(format(100 * level, digits = 6), "%")
}

capitalise <- function(text) {
  paste0(toupper(substr(text, 1, 1)), substring(text, 2))
}
