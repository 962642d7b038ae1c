# The variables of a fit. This table alone sets the order of the draws: the sampler writes the variables that it lists.

# variable, component, term  The name of a variable, and its two parts.
# source                     What the sampler calls the component.
# index                      Which one: a column of the design, a treatment, a selected term, a tau or its score.
# treatment                  The treatment whose exposure model is meant.
parameter_table <- function(problem, rules, prior) {
  treatments <- colnames(problem$treatment)
  added <- c(colnames(problem[["balance"]]), colnames(problem$baseline))
  design <- c("(Intercept)", treatments, colnames(problem$x), added)
  always <- 1 + length(treatments) + ncol(problem$x) + seq_along(added)
  effects <- 1 + seq_along(treatments)
  covariates <- function(model) 1 + length(treatments) + which(model$present[problem$column_term])
  selected <- problem$terms$term[rules$change$selected]
  coefficients <- function(component, columns) parameter_rows(component, design[columns], columns)
  exposure <- function(treatment) {
    columns <- c(1, covariates(rules$exposure))
    owner <- if (length(treatments) > 1) paste0(treatments[[treatment]], ",")
    parameter_rows("exposure", paste0(owner, design[columns]), columns, treatment = treatment)
  }
  difference <- estimand_with(problem, over = "all")$component
  blocks <- c(
    list(
      coefficients("effect", effects),
      if (!is.null(difference)) parameter_rows(difference, treatments, source = "mean_difference"),
      coefficients("change", c(1, covariates(rules$change), always)),
      coefficients("baseline", c(1, if (rules$baseline_treatment) effects, covariates(rules$baseline)))
    ),
    if (!is.null(rules$exposure)) lapply(seq_along(treatments), exposure),
    list(parameter_rows("tau", c("tau_change", "tau_baseline"), variable = c("tau_change", "tau_baseline"))),
    if (has_unknown_sd(problem$cells)) {
      list(parameter_rows("tau", "tau_noise", source = "tau_noise", variable = "tau_noise"))
    },
    lapply(c("in_change", "in_baseline", if (!is.null(rules$exposure)) "in_exposure"), parameter_rows, selected),
    if (prior$tau_spread > 0) list(tau_slope_rows(problem$treatment))
  )
  bind_parameters(blocks)
}

bind_parameters <- function(blocks) {
  list2DF(lapply(rlang::set_names(names(blocks[[1]])), function(column) unlist(lapply(blocks, `[[`, column))))
}

parameter_rows <- function(component, term, index = seq_along(term), source = component, treatment = 1,
                           variable = paste0(component, "[", term, "]")) {
  columns <- list(
    variable = variable, component = component, term = term, source = source, index = index, treatment = treatment
  )
  lapply(columns, rep_len, length(term))
}

# A treatment with two values has a slope, and a dose has a curve too.
tau_slope_rows <- function(treatment) {
  scores <- vapply(seq_len(ncol(treatment)), function(column) 1L + is_dose(treatment[, column]), 1L)
  parameter_rows(tau_slope_components[sequence(scores)], rep(colnames(treatment), scores), source = "tau_slope")
}
