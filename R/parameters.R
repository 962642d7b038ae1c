# Methods for the packages that make tables. modelsummary asks parameters and performance first, and tidy() and glance()
# only if those fail. Their defaults would build Wald intervals, or take a table's rows for draws.

#' @exportS3Method parameters::model_parameters
model_parameters.hdid_model <- function(model, ci = 0.95, component = NULL, # nolint: object_name_linter.
                                        exponentiate = FALSE, effects = "fixed", ...) {
  check_foreign_dots(...)
  level <- if (is.null(ci)) 0.95 else check_level(ci, "ci")
  # modelsummary always asks for all effects, and needs each term once.
  if (identical(effects, "all") || identical(effects, "fixed")) {
    effects <- if (is.null(component)) "fixed"
  }
  as_parameters(tidy(model, TRUE, level, if (!identical(component, "all")) component, exponentiate, effects), level)
}

#' @exportS3Method parameters::model_parameters
model_parameters.hdid_effects <- function(model, ci = NULL, ...) { # nolint: object_name_linter.
  rows <- tidy(model, conf.level = ci, ...)
  rows$term <- effect_terms(model)
  as_parameters(rows, attr(model, "about")$level)
}

as_parameters <- function(rows, level) {
  table <- data.frame(
    Parameter = rows$term, Coefficient = rows$estimate, SE = rows$std.error, CI = level, CI_low = rows$conf.low,
    CI_high = rows$conf.high
  )
  table$Component <- rows[["component"]]
  structure(table, pretty_labels = stats::setNames(rows$term, rows$term))
}

#' @exportS3Method parameters::standard_error
standard_error.hdid_model <- function(model, ...) { # nolint: object_name_linter.
  errors <- sqrt(diag(stats::vcov(model, ...)))
  data.frame(Parameter = names(errors), SE = unname(errors))
}

#' @exportS3Method parameters::standard_error
standard_error.hdid_effects <- function(model, ...) { # nolint: object_name_linter.
  model_parameters.hdid_effects(model, ...)[c("Parameter", "SE")]
}

# modelsummary prints every column. Where the user's `gof_map` chooses among them, NULL sends it on to glance().
#' @exportS3Method performance::model_performance
model_performance.hdid_model <- function(model, ..., gof_map = NULL) { # nolint: object_name_linter.
  if (isTRUE(attr(gof_map, "whitelist"))) {
    return(NULL)
  }
  row <- glance(model, ...)
  labels <- c(n_groups = "Groups", n_periods = "Periods", method = "Method")
  shown <- intersect(names(labels), names(row))
  stats::setNames(row[shown], labels[shown])
}

# gtsummary would list every row of tidy(), with nothing to tell the effect from the treatment's other coefficients.
#' @exportS3Method gtsummary::tbl_regression
tbl_regression.hdid_model <- function(x, ..., tidy_fun = tidy_coefficients) { # nolint: object_name_linter.
  NextMethod(tidy_fun = tidy_fun)
}

tidy_coefficients <- function(x, ..., component = NULL, effects = if (is.null(component)) "fixed") {
  tidy(x, ..., component = component, effects = effects)
}
