# A study in words, with whatever went wrong in it.

#' @export
print.hdid_study <- function(x, ...) {
  check_no_dots(...)
  figures <- summary(x)
  writeLines(c(paste("Simulation study of", count_of(x$settings$reps, "simulated data set")), ""))
  print(format_study(figures), row.names = FALSE)
  writeLines(c("Monte Carlo errors in brackets; intervals are 95%.", "", describe_design(x$design), describe_fits(x)))
  for (problem in study_problems(x)) {
    writeLines(c("", strwrap(problem$text[[1]]), paste("*", problem$text[-1])))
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
    paste("Prior:     ", format(study$prior)),
    paste0(
      "Sampler:    ", settings$sampler, ", ", show_count(settings$draws), " draws after ",
      show_count(settings$warmup), " of warm-up, seed ", settings$seed
    )
  )
}

study_problems <- function(study) {
  failed <- study$failure != ""
  collapsed <- study$collapsed & !failed
  c(
    if (any(failed)) list(list(class = "hdid_warning_failed", text = describe_failures(study, failed))),
    if (any(collapsed)) {
      list(list(class = "hdid_warning_collapsed", text = c(
        paste0("A tau collapsed to zero in ", count_fits(study, collapsed), ". They count in the figures."),
        "Their intervals are too narrow. The paper's prior allows this; `hdid_prior()` does not."
      )))
    }
  )
}

describe_failures <- function(study, failed) {
  counts <- utils::head(sort(table(study$failure[failed]), decreasing = TRUE), 3)
  c(
    paste0("There was no result from ", count_fits(study, failed), ". The figures leave them out."),
    paste0(vapply(counts, count_of, "", "fit"), ": ", names(counts)),
    "`as.data.frame()` gives each one's reason.",
    paste0(
      "For the data of the first: `hdid_simulate(design, seed = ", study$settings$seed,
      ", replication = ", min(col(failed)[failed]), ")`."
    )
  )
}

# "3 of 200 fits (full 2, null 1)".
count_fits <- function(study, marked) {
  counts <- rowSums(marked)
  by_method <- paste(names(study$methods), show_count(counts))[counts > 0]
  paste0(show_count(sum(marked)), " of ", count_of(length(marked), "fit"), " (", paste(by_method, collapse = ", "), ")")
}
