# The files of a checkpoint. Each gets its name only once it is whole.

checkpoint_format_version <- 3L

stop_checkpoint <- function(problem, ...) {
  stop_hdid(problem, ..., class = "hdid_error_checkpoint")
}

read_if_whole <- function(path) {
  object <- tryCatch(readRDS(path), error = function(error) NULL, warning = function(warning) NULL)
  if (is.list(object)) object
}

write_atomically <- function(object, path) {
  partial <- tempfile(paste0("hdid-", Sys.getpid(), "-"), dirname(path), ".partial")
  on.exit(unlink(partial, expand = FALSE))
  problem <- tryCatch({
    saveRDS(object, partial)
    # saveRDS() can be silent about a full disk when it compresses.
    if (!identical(read_if_whole(partial), object)) stop("what was written cannot be read back.")
    file.rename(partial, path)
    NULL
  }, error = identity, warning = identity)
  if (!is.null(problem)) {
    stop_checkpoint(
      paste0("Could not save ", show_values(path), ": ", conditionMessage(problem)),
      "Check that the disk has room and that you may write there, then call again to resume."
    )
  }
}
