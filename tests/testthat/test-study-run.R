test_that("batches of any size and order give the same study", {
  study <- quick_study()
  job <- study_job(study)
  for (count in c(1, 5, 12)) {
    batches <- lapply(rev(split_batches(1:12, count, cores = 1)), run_batch, job = job, cores = 2)
    expect_identical(add_results(study, batches, 12L, count_values(job$spec)), study)
  }
})

test_that("a progress bar changes nothing", {
  expect_identical(suppressMessages(quick_study(progress = TRUE, checkpoint = withr::local_tempdir())), quick_study())
})

test_that("worker processes give the same study, report progress and leave R's generator alone", {
  skip_without_workers("future.apply", "progressr")
  here <- quick_study(reps = 31)
  local_plan(future::multisession, workers = 2)
  withr::local_seed(1)
  state <- .Random.seed
  expect_identical(quick_study(reps = 31), here)
  expect_identical(.Random.seed, state)
  withr::local_options(progressr.enable = TRUE, progressr.handlers = progressr::handler_void)
  steps <- 0
  withCallingHandlers(quick_study(reps = 31), progression = function(step) steps <<- steps + (step$type == "update"))
  expect_gte(steps, 31)
  expect_identical(quick_study(reps = 31, progress = TRUE), here)
})

test_that("a cluster's workers do the work, on one thread unless told otherwise, and save it", {
  skip_without_workers("future.apply")
  here <- quick_study()
  cluster <- parallel::makeCluster(1)
  withr::defer(parallel::stopCluster(cluster))
  local_plan(future::cluster, workers = cluster)
  parallel::clusterEvalQ(cluster, {
    record <- quote(options(threads = c(getOption("threads"), cores)))
    trace("run_batch", record, print = FALSE, where = asNamespace("hdid"))
  })
  threads <- function() parallel::clusterEvalQ(cluster, options(threads = NULL)$threads)[[1]]
  folder <- withr::local_tempdir()
  expect_identical(quick_study(checkpoint = folder), here)
  expect_equal(threads(), rep(1, 12))
  expect_length(batch_paths(folder), 12)
  expect_identical(quick_study(cores = 2), here)
  expect_equal(threads(), rep(2, 6))
})

test_that("a future.batchtools backend gives the same study", {
  skip_without_workers("future.apply", "future.batchtools")
  here <- quick_study()
  withr::local_dir(withr::local_tempdir())
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  local_plan(future.batchtools::batchtools_local)
  withr::local_seed(1)
  state <- .Random.seed
  expect_identical(quick_study(), here)
  expect_identical(.Random.seed, state)
})

test_that("a worker with another version, or one that dies, is a clear error", {
  skip_without_workers("future.apply")
  job <- study_job(quick_study())
  job$package_version <- "0.0.1"
  cluster <- parallel::makeCluster(1)
  withr::defer(close(cluster[[1]]$con))
  local_plan(future::cluster, workers = cluster)
  expect_error(run_replications(job, 1:2, NULL, FALSE), "same version", class = "hdid_error")
  parallel::clusterEvalQ(cluster, trace("run_batch", quote(quit("no")), where = asNamespace("hdid")))
  expect_error(quick_study(), "A worker failed", class = "hdid_error_worker")
})

test_that("what workers could not save is saved at the end, with a warning", {
  study <- quick_study()
  job <- study_job(study)
  checkpoint <- open_checkpoint(withr::local_tempdir(), study, keep = c(seed = FALSE))
  job$checkpoint <- replace(checkpoint, "folder", file.path(checkpoint$folder, "elsewhere"))
  batch <- run_worker_batch(1:3, job, cores = 1, step = NULL)
  expect_warning(save_for_workers(checkpoint, list(batch)), "could not see", class = "hdid_warning")
  expect_identical(read_batches(checkpoint), list(batch))
})

test_that("future.apply's notice that it is cancelling is dropped, and other warnings are not", {
  notice <- "Caught simpleError. Canceling all iterations ..."
  expect_silent(without_cancel_notice(warning(notice)))
  expect_silent(without_cancel_notice(message(notice)))
  expect_warning(without_cancel_notice(warning("A worker is slow.")), "slow")
})
