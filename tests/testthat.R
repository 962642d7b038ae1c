library(testthat)
library(hdid)

# CRAN gets the files of the main verbs, to keep its check short. tools/test runs them all.
main <- "^(fit|panel|panel-clusters|native|effects|tidy|print|summary|predict|update|simulate|study|read-.*)$"
test_check("hdid", filter = if (!identical(Sys.getenv("NOT_CRAN"), "true")) main)
