# The R half of tools/setup. Its arguments are an action, fields of DESCRIPTION, and further packages.
#   missing   prints the packages that are not installed
#   install   installs them from CRAN
#   library   prints a library that this user can write to

declared_packages <- function(fields) {
  entries <- unlist(strsplit(stats::na.omit(read.dcf("DESCRIPTION", unique(fields))[1, ]), ","))
  trimws(sub("[(].*", "", entries))
}

missing_packages <- function(packages) {
  Filter(function(package) !nzchar(system.file(package = package)), unique(packages))
}

writable_library <- function() {
  if (file.access(.libPaths()[[1]], 2) != 0) {
    own <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][[1]]
    dir.create(own, recursive = TRUE, showWarnings = FALSE)
    .libPaths(c(own, .libPaths()))
  }
  .libPaths()[[1]]
}

install_from_cran <- function(packages) {
  if (length(packages) > 0) {
    repos <- replace(getOption("repos"), getOption("repos") == "@CRAN@", "https://cloud.r-project.org")
    utils::install.packages(packages, writable_library(), repos)
  }
  absent <- missing_packages(packages)
  if (length(absent) > 0) {
    stop("These R packages could not be installed: ", toString(absent), ".", call. = FALSE)
  }
}

arguments <- strsplit(commandArgs(trailingOnly = TRUE), " ")
wanted <- function() missing_packages(c(declared_packages(arguments[[2]]), unlist(arguments[-(1:2)])))

if (getRversion() < "4.2") {
  stop("hdid needs R 4.2 or later, and this is R ", getRversion(), ".", call. = FALSE)
}
switch(arguments[[1]],
  missing = writeLines(wanted()),
  install = install_from_cran(wanted()),
  library = writeLines(writable_library())
)
