source(file.path("..", "..", "tests", "testthat", "helper-expect-equal.R"), local = TRUE)
