# The R half of tools/lint: lints the files named in the arguments, or every R file, vignette and R script.

is_r_script <- function(file) {
  !grepl(".", basename(file), fixed = TRUE) && any(grepl("^#!.*Rscript", readLines(file, 1, warn = FALSE)))
}

assigned_names <- function(file) {
  assignments <- Filter(function(code) is.call(code) && identical(code[[1]], quote(`<-`)), parse(file))
  vapply(assignments, function(code) deparse(code[[2]])[[1]], "")
}

# lintr looks names up in the package, and then in what is attached. The scripts in one
# folder of tools/ are sourced together, so each may use what the others define.
lint_file <- function(file) {
  if (startsWith(file, "tools/")) {
    defined <- unlist(lapply(dir(dirname(file), "[.]R$", full.names = TRUE), assigned_names))
    attach(sapply(defined, function(name) function(...) NULL), name = "siblings", warn.conflicts = FALSE)
    on.exit(detach("siblings"))
  }
  lintr::lint(file)
}

# This attaches testthat and the tests' helpers too.
pkgload::load_all(compile = FALSE, quiet = TRUE)

# The lints are printed here, and not in the forked workers.
library(lintr)

files <- commandArgs(trailingOnly = TRUE)
if (length(files) == 0) {
  files <- list.files(recursive = TRUE)
  files <- files[grepl("[.](R|Rmd)$", files) | vapply(files, is_r_script, NA)]
}
results <- parallel::mclapply(files, lint_file, mc.cores = if (.Platform$OS.type == "unix") 2 else 1)
for (result in Filter(length, results)) {
  print(result)
}
cat(length(files), "files,", sum(lengths(results)), "lints\n")
quit(status = as.integer(sum(lengths(results)) > 0))
