# Finding a fit's variables. They are looked up by component and position, never
# by parsing their names, which hold the user's own text.

# Positions of the variables of these components, component by component.
variables_of <- function(fit, components) {
  unlist(lapply(components, function(component) which(fit$parameters$component == component)))
}

# Positions of one model's coefficients in lm()'s order: intercept, treatments, columns.
coefficients_of <- function(fit, component) {
  index <- variables_of(fit, component)
  if (component == "baseline") {
    return(index)
  }
  # The intercept, where there is one, and the baseline's columns are not in `x`.
  names <- fit$parameters$term[index]
  term <- fit$data$column_term[match(names, colnames(fit$data$x))]
  is_first <- is.na(term) & !names %in% colnames(fit$data[["baseline"]])
  c(index[is_first], variables_of(fit, "effect"), index[!is_first][order(term[!is_first])])
}

# The change model's coefficients without its intercept, and with or without the `effects`.
slopes_of <- function(fit, effects = TRUE) {
  index <- coefficients_of(fit, "change")
  is_effect <- fit$parameters$component[index] == "effect"
  index[if (effects) cumsum(is_effect) > 0 else cumsum(is_effect) > 0 & !is_effect]
}

tau_of <- function(fit, component) {
  taus <- variables_of(fit, "tau")
  taus[fit$parameters$term[taus] == paste0("tau_", component)]
}

mean_tau <- function(fit, component) {
  mean(fit$draws[, , tau_of(fit, component)])
}

# Other packages ask for "all" or the "conditional" model, which here is the change model.
check_model_component <- function(component, fit) {
  if (is_harmless("component", component)) {
    return("change")
  }
  check_choice(component, "component", c("change", if ("baseline" %in% fit$parameters$component) "baseline"))
}

# All chains in one matrix, with a column for each variable, named by its term.
pooled_draws <- function(fit, index) {
  matrix(fit$draws[, , index], ncol = length(index), dimnames = list(NULL, fit$parameters$term[index]))
}

# One row a variable, in the columns that tidy() gives.
estimate_table <- function(fit, index, level) {
  list2DF(c(
    list(term = fit$parameters$term[index]),
    summarise_variables(fit, index, level),
    list(component = fit$parameters$component[index])
  ))
}

# The treatments' effects on the scales that tidy() always gives.
effect_table <- function(fit, level) {
  do.call(rbind, lapply(listed_estimands(fit$data), function(estimand) {
    stored <- variables_of(fit, estimand$component)
    if (length(stored) == 0) {
      rows <- exponentiate_rows(estimate_table(fit, variables_of(fit, "effect"), level), TRUE)
      spreads <- unname(apply(effect_draws(fit, estimand$component), 2, stats::sd))
      return(replace(rows, c("std.error", "component"), list(spreads, estimand$component)))
    }
    rows <- estimate_table(fit, stored, level)
    if (estimand$compares == "ratio") rows$estimate <- ratio_estimates(pooled_draws(fit, stored), estimand)
    rows
  }))
}

# A column for each treatment. A ratio that is not among the draws is the exponential of the effect.
effect_draws <- function(fit, component) {
  stored <- variables_of(fit, component)
  if (length(stored) > 0) pooled_draws(fit, stored) else exp(pooled_draws(fit, variables_of(fit, "effect")))
}

# Likewise, on any other of the fit's `scales`, over the treated individuals.
scale_table <- function(fit, scales, level) {
  do.call(rbind, lapply(scales, function(scale) {
    effects <- effects_of(fit, new_request(fit$data, level = level, scale = scale))
    cbind(plain_effects(effects)[c("term", "estimate", "std.error", "conf.low", "conf.high")], component = scale)
  }))
}

exponentiate_rows <- function(table, rows) {
  columns <- c("estimate", "conf.low", "conf.high")
  table[rows, columns] <- exp(table[rows, columns])
  table
}

# Positions of `wanted` among `available`, given by name or by number.
pick_names <- function(wanted, available, name) {
  positions <- if (is.character(wanted)) {
    match(wanted, available)
  } else if (is.numeric(wanted)) {
    match(wanted, seq_along(available))
  }
  if (length(positions) == 0 || anyNA(positions)) {
    unknown <- if (is.null(positions)) wanted else wanted[is.na(positions)]
    stop_argument(
      name, paste("among", show_values(available, 12)), unknown,
      if (is_string(unknown)) suggest_nearest(unknown, available, show_values)
    )
  }
  positions
}

# The case mix's coefficients, in the columns that tidy() gives, with normal intervals. NULL where there is none.
casemix_table <- function(data, level) {
  table <- data$cells$casemix
  if (!is.null(table)) {
    half <- stats::qnorm((1 + level) / 2) * table$std.error
    cbind(table, conf.low = table$estimate - half, conf.high = table$estimate + half, component = "casemix")
  }
}

design_for <- function(groups, columns) {
  design <- cbind("(Intercept)" = 1, groups$treatment, groups$x, groups[["balance"]], groups[["baseline"]])
  design[, match(columns, colnames(design)), drop = FALSE]
}

# What tidy() calls the second estimates of two periods: double selection, and either assignment.
second_components <- c("double", "traits", "outcomes")

# Their rows, from a headline or a summary.
second_rows <- function(x) {
  rbind(x[["other_assignment"]], x[["double"]])
}
