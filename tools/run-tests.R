# The R half of tools/test: tests the installed package, and appends "passed failed skipped" to the file
# named by the first argument. A second argument is a pattern for the test files' names. MC_CORES files run at once.

# testthat's own table misses an error that a warning follows.
has_result <- function(test, classes) {
  any(vapply(test$results, inherits, NA, classes))
}

# A file's report is printed whole, so that two do not mingle.
count_tests <- function(folder, topic) {
  report <- tempfile(paste0(basename(folder), "-", topic))
  reporter <- testthat::SummaryReporter$new(file = report, show_praise = FALSE)
  seconds <- system.time(tests <- testthat::test_dir(
    folder,
    filter = paste0("^", topic, "$"), package = "hdid", load_package = "installed", reporter = reporter,
    stop_on_failure = FALSE
  ))[["elapsed"]]
  lines <- grep("^$|DONE", readLines(report), value = TRUE, invert = TRUE)
  writeLines(c(sprintf("%4.0fs %s", seconds, c(lines, topic)[[1]]), lines[-1]))
  failed <- vapply(tests, has_result, NA, c("expectation_failure", "expectation_error"))
  skipped <- vapply(tests, has_result, NA, "expectation_skip")
  # Only the reporter hears of a file that is skipped whole.
  c(sum(!failed & !skipped), sum(failed), reporter$skips$size())
}

arguments <- commandArgs(trailingOnly = TRUE)
folders <- c("tests/testthat", "tools/real-data", "tools/robustness", "tools/neighbours")
files <- dir(folders, "^test-.*[.]R$", full.names = TRUE)
topics <- sub("^test-(.*)[.]R$", "\\1", basename(files))
wanted <- grep(c(arguments[-1], ".")[[1]], topics)

# Loaded once, for all the processes.
for (package in c("testthat", "hdid", "ggplot2", "posterior")) {
  loadNamespace(package)
}
cores <- if (.Platform$OS.type == "unix") as.integer(Sys.getenv("MC_CORES", 2)) else 1
found <- parallel::mclapply(wanted, mc.cores = cores, mc.preschedule = FALSE, function(file) {
  count_tests(dirname(files[[file]]), topics[[file]])
})
for (counts in found) {
  # A process that broke off counts as a failure.
  if (!is.numeric(counts)) {
    message("A test file broke off: ", counts)
  }
  cat(if (is.numeric(counts)) counts else c(0, 1, 0), "\n", file = arguments[[1]], append = TRUE)
}
