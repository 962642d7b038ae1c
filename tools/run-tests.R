# The R half of tools/test: tests the installed package, and appends "passed failed skipped" to the file
# named by the first argument. A second argument is a pattern for the test files' names.

# testthat's own table misses an error that a warning follows.
has_result <- function(test, classes) {
  any(vapply(test$results, inherits, NA, classes))
}

count_tests <- function(folder, filter) {
  topics <- sub("^test-(.*)[.]R$", "\\1", dir(folder, "^test-.*[.]R$"))
  if (!any(grepl(filter, topics))) {
    return(c(0, 0, 0))
  }
  reporter <- testthat::SummaryReporter$new()
  tests <- testthat::test_dir(
    folder,
    filter = filter, package = "hdid", load_package = "installed", reporter = reporter, stop_on_failure = FALSE
  )
  failed <- vapply(tests, has_result, NA, c("expectation_failure", "expectation_error"))
  skipped <- vapply(tests, has_result, NA, "expectation_skip")
  # Only the reporter hears of a file that is skipped whole.
  c(sum(!failed & !skipped), sum(failed), reporter$skips$size())
}

arguments <- commandArgs(trailingOnly = TRUE)
for (folder in c("tests/testthat", "tools/real-data", "tools/robustness")) {
  counts <- count_tests(folder, filter = c(arguments[-1], ".")[[1]])
  cat(counts, "\n", file = arguments[[1]], append = TRUE)
}
