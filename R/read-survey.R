# A design from the survey package, as a data frame that has its weights in a column and the design as an attribute.

survey_weights <- "the survey's weights"

is_survey_design <- function(data) {
  inherits(data, c("survey.design", "svyrep.design"))
}

# Anything else is left as it is. A subset of a calibrated design keeps the other rows, with weights of zero.
design_as_table <- function(data, name = "data") {
  if (!is_survey_design(data)) {
    return(data)
  }
  check_survey_design(data, name)
  weights <- as.double(unlist(stats::weights(data, "sampling"), use.names = FALSE))
  check_survey_weights(weights, name)
  rows <- which(weights > 0)
  table <- as.data.frame(data$variables)
  table[[survey_weights]] <- weights
  # Subsetting the design would otherwise copy every column, once for each group.
  data$variables <- table[0]
  if (length(rows) < nrow(table)) {
    table <- table[rows, , drop = FALSE]
  }
  structure(table, hdid_survey = list(design = data, rows = rows))
}

# The `design`, and which of its `rows` the table holds. NULL for a table that did not come from one.
survey_of <- function(table) {
  attr(table, "hdid_survey", exact = TRUE)
}

is_from_survey <- function(problem) {
  identical(problem$roles$weights, survey_weights)
}

check_survey_design <- function(design, name) {
  if (!requireNamespace("survey", quietly = TRUE)) {
    stop_hdid(
      paste0("`", name, "` is a survey design, which needs the package survey."),
      "Install it with `install.packages()`."
    )
  }
  if (!is.data.frame(design$variables)) {
    stop_unsupported(
      paste0("`", name, "` is a design that has two phases, or that keeps its variables in a database."),
      "Make the design from a data frame, with `survey::svydesign()` or `survey::svrepdesign()`."
    )
  }
}

check_survey_weights <- function(weights, name) {
  wrong <- !is.finite(weights) | weights < 0
  if (any(wrong)) {
    stop_data(
      paste0("`", name, "` has a negative, infinite or missing weight in ", count_of(sum(wrong), "row"), "."),
      "If calibration made them negative, use `survey::calibrate()` with `calfun = \"raking\"`."
    )
  }
}

# The design says how individuals were weighted and which belong together, so no argument may.
with_survey_roles <- function(roles, table) {
  if (is.null(survey_of(table))) {
    return(roles)
  }
  remedies <- c(
    weights = "The design's own weights are used.", id = "Individuals who are seen again belong in the design's `ids`.",
    n = "A design's rows are individuals.", sd = "A design's rows are individuals."
  )
  given <- Filter(function(role) !is.null(roles[[role]]), names(remedies))
  if (length(given) > 0) {
    stop_formula(
      paste0("`data` is a survey design, so ", show_names(given), " must be left out."), unique(remedies[given])
    )
  }
  replace(roles, "weights", survey_weights)
}
