# A study in words.

#' @export
print.hdid_study <- function(x, ...) {
  check_foreign_dots(...)
  figures <- summary(x)
  writeLines(c(paste("Simulation study of", count_of(x$settings$reps, "simulated data set")), ""))
  print(format_study(figures), row.names = FALSE)
  writeLines(c("Monte Carlo errors in brackets; intervals are 95%.", "", describe_design(x$design), describe_fits(x)))
  for (problem in study_problems(x)) {
    writeLines(c("", strwrap(problem[[1]]), paste("*", problem[-1])))
  }
  invisible(x)
}

format_study <- function(figures) {
  table <- figures[intersect(c("method", "treatment"), names(figures))]
  for (measure in c("bias", "mse", "coverage", "power")) {
    error <- figures[[paste0(measure, "_mcse")]]
    table[[measure]] <- with_error(figures[[measure]], error, if (measure %in% c("coverage", "power")) 3)
  }
  table
}

# By default, to the first digit of the smallest error, whatever the outcome's units.
with_error <- function(value, error, digits = NULL) {
  if (is.null(digits)) {
    known <- c(error[which(error > 0)], abs(value[which(value != 0 & is.na(error))]) / 100, 1)
    digits <- min(15, ceiling(-log10(min(known))))
  }
  show <- function(x) trimws(formatC(round(x, digits) + 0, format = "f", digits = digits))
  paste0(show(value), " (", show(error), ")")
}

describe_fits <- function(study) {
  settings <- study$settings
  c(
    if (!is.null(settings[["effect"]])) paste0("Fitted by:  hdid_panel(effect = \"", settings$effect, "\")"),
    if (!is.null(settings$assignment)) paste0("Assumed:    assignment = \"", settings$assignment, "\""),
    paste("Prior:     ", format(study$prior)),
    paste0(
      "Sampler:    ", settings$sampler, ", ", count_of(settings$draws, "draw"), " after ",
      show_count(settings$warmup), " of warm-up, seed ", settings$seed
    )
  )
}
