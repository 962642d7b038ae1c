# Prints inst/AUTHORS: the authors and licence of every Rust crate that the release bundles.

read_crates <- function() {
  arguments <- c("metadata", "--format-version=1", "--locked", "--quiet", "--manifest-path=src/rust/Cargo.toml")
  crates <- jsonlite::fromJSON(paste(system2("cargo", arguments, stdout = TRUE), collapse = ""), FALSE)$packages
  crates <- Filter(function(crate) !is.null(crate$source), crates)
  crates[order(vapply(crates, function(crate) paste(crate$name, crate$version), ""), method = "radix")]
}

describe_crate <- function(crate) {
  authors <- sub(" *<.*", "", unlist(crate$authors))
  c(
    "",
    paste(crate$name, crate$version),
    paste("  Authors:", if (length(authors) > 0) toString(authors) else "its contributors, at the address below"),
    paste("  Licence:", crate$license),
    paste("  Source: ", crate$repository)
  )
}

writeLines(useBytes = TRUE, c(
  "The released package bundles these Rust crates, unchanged, in src/rust/vendor.tar.xz.",
  "Each is the copyright of its authors, and is used under the licence named.",
  unlist(lapply(read_crates(), describe_crate))
))
