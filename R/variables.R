# Finding a fit's variables. They are looked up by component and position, never
# by parsing their names, which hold the user's own text.

# Positions of the variables of these components, component by component.
variables_of <- function(fit, components) {
  unlist(lapply(components, function(component) which(fit$parameters$component == component)))
}

# Positions of one model's coefficients in lm()'s order: intercept, treatments, columns.
coefficients_of <- function(fit, component) {
  if (component == "baseline") {
    return(variables_of(fit, "baseline"))
  }
  change <- variables_of(fit, "change")
  if (is_panel(fit)) {
    term <- fit$data$column_term[match(fit$parameters$term[change], colnames(fit$data$x))]
    return(c(variables_of(fit, "effect"), change[order(term)]))
  }
  intercept <- change[fit$parameters$term[change] == "(Intercept)"]
  c(intercept, variables_of(fit, "effect"), setdiff(change, intercept))
}

tau_of <- function(fit, component) {
  taus <- variables_of(fit, "tau")
  taus[fit$parameters$term[taus] == paste0("tau_", component)]
}

check_model_component <- function(component) {
  check_choice(component, "component", c("change", "baseline"))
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

# The treatments' effects on every scale that the family has.
effect_table <- function(fit, level) {
  if (is_panel(fit)) {
    return(panel_effect_table(fit, level))
  }
  effects <- estimate_table(fit, variables_of(fit, "effect"), level)
  family <- family_of(fit$data)
  if (is.null(family$ratio)) {
    return(effects)
  }
  ratios <- exponentiate_rows(effects, TRUE)
  ratios$std.error <- unname(apply(exp(pooled_draws(fit, variables_of(fit, "effect"))), 2, stats::sd))
  ratios$component <- family$ratio
  rbind(effects, ratios, estimate_table(fit, variables_of(fit, family$difference), level))
}

panel_effect_table <- function(fit, level) {
  effects <- estimate_table(fit, variables_of(fit, names(effect_measures(fit$data))), level)
  # Where events are few, a ratio's draws are too skewed for their mean.
  effects$estimate[effects$component == "ratio"] <- stats::median(fit$draws[, , variables_of(fit, "ratio")])
  effects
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
