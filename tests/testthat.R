library(testthat)
library(hdid)

test_check("hdid")
