# The R half of tools/test: tests the installed package, and appends "passed failed skipped" to the file
# named by the first argument. A second argument is a pattern for the test files' names.

count_tests <- function(folder, filter) {
  topics <- sub("^test-(.*)[.]R$", "\\1", dir(folder, "^test-.*[.]R$"))
  if (!any(grepl(filter, topics))) {
    return(c(0, 0, 0))
  }
  results <- as.data.frame(testthat::test_dir(
    folder,
    filter = filter, package = "hdid", load_package = "installed", reporter = "summary", stop_on_failure = FALSE
  ))
  failed <- results$failed > 0 | results$error
  c(sum(!failed & !results$skipped), sum(failed), sum(!failed & results$skipped))
}

arguments <- commandArgs(trailingOnly = TRUE)
for (folder in c("tests/testthat", "tools/real-data")) {
  counts <- count_tests(folder, filter = c(arguments[-1], ".")[[1]])
  cat(counts, "\n", file = arguments[[1]], append = TRUE)
}
