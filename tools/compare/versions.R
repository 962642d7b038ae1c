# Installs a version of hdid, and records it in a process of its own.

run <- function(command, arguments, ...) {
  output <- suppressWarnings(system2(command, shQuote(arguments), stdout = TRUE, stderr = TRUE, ...))
  if (!is.null(attr(output, "status"))) {
    stop(paste(c(paste(command, "failed:"), utils::tail(output, 30)), collapse = "\n"), call. = FALSE)
  }
  output
}

is_library <- function(version) {
  file.exists(file.path(version, "hdid", "Meta"))
}

commit_of <- function(version, root) {
  run("git", c("-C", root, "rev-parse", "--verify", paste0(version, "^{commit}")))
}

# `version` is a library, a commit, or NULL for the checkout.
library_of <- function(version, root) {
  if (!is.null(version) && is_library(version)) {
    return(normalizePath(version))
  }
  sources <- root
  if (!is.null(version)) {
    sources <- tempfile("sources")
    archive <- tempfile(fileext = ".tar")
    run("git", c("-C", root, "archive", "--output", archive, commit_of(version, root)))
    utils::untar(archive, exdir = sources)
  }
  message("Building ", c(version, "the checkout")[[1]])
  folder <- tempfile("library")
  dir.create(folder)
  crates <- Sys.getenv("HDID_CARGO_TARGET", file.path(root, "src", "rust", "target"))
  run(
    file.path(R.home("bin"), "R"), c("CMD", "INSTALL", "--no-docs", paste0("--library=", folder), sources),
    env = paste0("HDID_CARGO_TARGET=", shQuote(crates))
  )
  folder
}

make_record <- function(folder, root, patterns = c(".", ".")) {
  force(folder)
  message("Recording ", folder)
  path <- tempfile(fileext = ".rds")
  recorder <- file.path(root, "tools", "compare", "record.R")
  run(file.path(R.home("bin"), "Rscript"), c(recorder, root, folder, path, patterns))
  readRDS(path)
}

# A record is good for as long as the version, the cases and the fixtures stay the same.
kept_record <- function(version, root) {
  inputs <- c(
    file.path(root, "tools", "compare", c("cases.R", "calls.R", "record.R")),
    dir(file.path(root, "tests", "testthat", "fixtures"), full.names = TRUE, recursive = TRUE),
    if (is_library(version)) dir(file.path(version, "hdid", c("R", "libs")), full.names = TRUE, recursive = TRUE)
  )
  key <- rlang::hash(list(unname(tools::md5sum(inputs)), if (!is_library(version)) commit_of(version, root)))
  folder <- Sys.getenv("HDID_COMPARE_CACHE", tools::R_user_dir("hdid", "cache"))
  path <- file.path(folder, paste0(key, ".rds"))
  if (!file.exists(path)) {
    record <- make_record(library_of(version, root), root)
    dir.create(folder, recursive = TRUE, showWarnings = FALSE)
    saveRDS(record, path)
  }
  readRDS(path)
}
