# Runs a study's replications in batches, on this process's threads or on the
# workers of the user's future plan.

batches_per_study <- 100

run_replications <- function(job, replications, cores, progress) {
  if (length(replications) == 0) {
    list()
  } else if (has_future_workers()) {
    run_on_workers(job, replications, if (is.null(cores)) 1L else cores, progress)
  } else {
    cores <- if (is.null(cores)) check_count(getOption("mc.cores", 2), "getOption(\"mc.cores\")") else cores
    run_here(job, replications, cores, progress)
  }
}

# A batch is a multiple of `cores`, so that no thread waits idle at its end.
split_batches <- function(replications, count, cores) {
  size <- cores * ceiling(length(replications) / (count * cores))
  unname(split(replications, (seq_along(replications) - 1) %/% size))
}

run_batch <- function(replications, job, cores, progress = NULL) {
  batch <- if (!is.null(job$rows)) {
    run_row_batch(job, replications, cores, progress)
  } else {
    native_study(job$spec, job$methods, job$prior, job$settings, replications, cores, progress)
  }
  batch$replications <- replications
  batch
}

run_here <- function(job, replications, cores, progress) {
  batches <- split_batches(replications, if (is.null(job$checkpoint)) 1 else batches_per_study, cores)
  done <- cumsum(c(0, lengths(batches)))
  with_progress(progress, "Simulating", function(report) {
    lapply(seq_along(batches), function(i) {
      report_batch <- function(fraction) report((done[[i]] + fraction * length(batches[[i]])) / length(replications))
      batch <- run_batch(batches[[i]], job, cores, if (!is.null(report)) report_batch)
      if (!is.null(job$checkpoint)) write_batch(job$checkpoint, batch)
      batch
    })
  })
}

# The option and the variable set a plan without loading future.
has_future_workers <- function() {
  planned <- isNamespaceLoaded("future") || !is.null(getOption("future.plan")) || nzchar(Sys.getenv("R_FUTURE_PLAN"))
  planned && keep_random_state(is_installed("future") && !inherits(future::plan(), "sequential"))
}

is_installed <- function(package) {
  requireNamespace(package, quietly = TRUE)
}

run_on_workers <- function(job, replications, cores, progress) {
  if (!is_installed("future.apply")) {
    stop_hdid(
      "Running a study under a future plan needs the package future.apply.",
      "Install it, or call `future::plan(\"sequential\")` to use this process's threads."
    )
  }
  workers <- future::nbrOfWorkers()
  count <- if (is.finite(workers)) workers * ceiling(batches_per_study / workers) else batches_per_study
  batches <- split_batches(replications, count, cores)
  results <- keep_random_state(with_worker_progress(progress, map_on_workers(batches, job, cores)))
  if (!is.null(job$checkpoint)) save_for_workers(job$checkpoint, results)
  results
}

map_on_workers <- function(batches, job, cores) {
  step <- if (is_installed("progressr")) progressr::progressor(length(batches))
  tryCatch(
    without_cancel_notice(future.apply::future_lapply(
      batches, run_worker_batch, job = job, cores = cores, step = step,
      future.globals = FALSE, future.packages = "hdid", future.seed = NULL, future.label = "hdid-%d"
    )),
    error = function(error) if (inherits(error, "hdid_error")) stop(error) else stop_worker(error, job)
  )
}

# Before it passes on a worker's error, future.apply 1.20 warns that it is cancelling the rest, and later versions
# give a message. Our own error says more. The notice has no class, so it is known by its text.
without_cancel_notice <- function(code) {
  muffle <- function(restart) {
    function(notice) if (grepl("Canceling all iterations", conditionMessage(notice))) invokeRestart(restart)
  }
  withCallingHandlers(code, warning = muffle("muffleWarning"), message = muffle("muffleMessage"))
}

run_worker_batch <- function(replications, job, cores, step) {
  if (hdid_version() != job$package_version) {
    stop_hdid(
      paste0("A worker has hdid ", hdid_version(), ", but this R process has ", job$package_version, "."),
      "Install the same version on every machine."
    )
  }
  batch <- run_batch(replications, job, cores)
  if (!is.null(job$checkpoint) && sees_checkpoint(job$checkpoint)) write_batch(job$checkpoint, batch)
  if (!is.null(step)) step()
  batch
}

stop_worker <- function(error, job) {
  stop_hdid(
    paste("A worker failed:", conditionMessage(error)),
    "Check that every worker has hdid installed, and enough time and memory.",
    if (is.null(job$checkpoint)) "Set `checkpoint` to keep finished replications." else "Call again to resume.",
    class = "hdid_error_worker"
  )
}

save_for_workers <- function(checkpoint, batches) {
  unsaved <- Filter(function(batch) !file.exists(batch_path(checkpoint, batch)), batches)
  for (batch in unsaved) write_batch(checkpoint, batch)
  if (length(unsaved) > 0) {
    warn_hdid(
      paste0("Workers could not see the checkpoint ", show_values(checkpoint$folder), ", so it was saved only now."),
      "To survive an interruption, use a folder that every machine shares."
    )
  }
}

# Global handlers, where the user has turned them on, show progress by themselves.
with_worker_progress <- function(show, code) {
  if (show && is_installed("progressr") && !isTRUE(progressr::handlers(global = NA))) {
    progressr::with_progress(code, enable = TRUE)
  } else {
    code
  }
}

# Some backends draw random numbers to name their jobs.
keep_random_state <- function(code) {
  session <- globalenv()
  state <- session$.Random.seed
  on.exit(
    if (!is.null(state)) {
      session$.Random.seed <- state
    } else if (!is.null(session$.Random.seed)) {
      rm(".Random.seed", envir = session)
    }
  )
  code
}
