# The R half of tools/lint: lints every R file, vignette and R script in the working directory.

is_r_script <- function(file) {
  !grepl(".", basename(file), fixed = TRUE) && any(grepl("^#!.*Rscript", readLines(file, 1, warn = FALSE)))
}

# lintr looks names up in the package, and then in what is attached: the tests' helpers and testthat.
pkgload::load_all(compile = FALSE, quiet = TRUE)

files <- list.files(recursive = TRUE)
files <- files[grepl("[.](R|Rmd)$", files) | vapply(files, is_r_script, NA)]
cores <- if (.Platform$OS.type == "unix") 2 else 1
results <- parallel::mclapply(files, lintr::lint, mc.cores = cores)
for (result in Filter(length, results)) {
  print(result)
}
cat(length(files), "files,", sum(lengths(results)), "lints\n")
quit(status = as.integer(sum(lengths(results)) > 0))
