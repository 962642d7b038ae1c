#' Run a simulation study
#'
#' Simulates many data sets from a design and fits every method to each. Convergence is not checked, so for an
#' unusual design, first fit one data set from [hdid_simulate()]. A replication depends only on the seed, its number
#' and the method. A panel's true effect is each data set's mean in the cells that the estimate covers.
#'
#' @section Long studies:
#' With `checkpoint`, the same call resumes a study that stopped, even under a later version of hdid. Only `reps`,
#' `cores` and the plan may change.
#'
#' If you set a [future::plan()], the replications run on its workers. They need future.apply, the same version of
#' hdid, and the checkpoint at the same path. A panel uses at most two cores in each process. For Slurm, use
#' future.batchtools 0.21 or later, and ask for as many CPUs as `cores`. We have tested local backends, but no real
#' scheduler.
#'
#' ```
#' future::plan(
#'   future.batchtools::batchtools_slurm, workers = 20,
#'   resources = list(time = "01:00:00", mem = "4G", asis = "--cpus-per-task=4")
#' )
#' hdid_study(design, reps = 100000, cores = 4, checkpoint = "power")
#' ```
#'
#' @param design A design from [hdid_design()].
#' @inheritParams hdid_fit
#' @param methods A character vector of methods, or a named list of anything that [hdid_fit()] takes as `method`.
#' @param reps A whole number: how many data sets.
#' @param draws,warmup Whole numbers: the iterations kept and discarded in each fit. A few hundred draws give
#'   slightly low coverage.
#' @param cores A whole number: the threads in each process. `NULL` means `getOption("mc.cores", 2)`, or one on a
#'   worker.
#' @param checkpoint `NULL`, or a string: the folder in which to save progress.
#' @param effect,assignment Strings: what the fits assume, as in [hdid_panel()] or [hdid_fit()].
#' @param ... Must be empty, except in [other packages' generics][hdid-neighbours].
#' @return A list of class `hdid_study`. `summary()` gives each method's `bias`, `mse`, `coverage`, `width` and
#'   `power`, with Monte Carlo errors, on the scale of `coef()`. It leaves out and counts the fits that `failed`.
#'   `tidy()` gives the same in long form, [hdid_inclusion()] the mean inclusion probabilities, and
#'   `as.data.frame()` each replication.
#' @order 1
#' @export
#' @examples
#' study <- hdid_study(hdid_design(), c("efficient", "null"), reps = 40, draws = 500, seed = 1)
#' summary(study)
#' plot(study)
hdid_study <- function(design, methods = c("full", "separate"), reps = 1000, prior = hdid_prior(),
                       sampler = "collapsed", draws = 2000, warmup = 500, seed = NULL, cores = NULL,
                       checkpoint = NULL, ..., effect = "flexible", assignment = NULL,
                       progress = interactive()) {
  check_no_dots(...)
  reps <- check_count(reps, "reps")
  cores <- if (!is.null(cores)) check_count(cores, "cores")
  progress <- check_flag(progress, "progress")
  study <- plan_study(design, methods, prior, sampler, draws, warmup, seed, effect, assignment)
  job <- study_job(study)
  check_study_limits(study, job, reps)
  saved <- list()
  if (!is.null(checkpoint)) {
    checkpoint <- open_checkpoint(checkpoint, study, c(seed = is.null(seed), assignment = is.null(assignment)))
    study$settings[names(checkpoint$kept)] <- checkpoint$kept
    study$prior <- checkpoint$prior
    job <- study_job(study, checkpoint)
    saved <- read_batches(checkpoint)
  }
  to_run <- setdiff(seq_len(reps), unlist(lapply(saved, `[[`, "replications")))
  study <- add_results(study, c(saved, run_replications(job, to_run, cores, progress)), reps, count_values(job$spec))
  warn_about_fits(study)
  study
}

plan_study <- function(design, methods, prior, sampler, draws, warmup, seed, effect = "flexible", assignment = NULL) {
  prior <- check_prior(prior)
  spec <- design_spec(design)
  settings <- list(
    sampler = check_choice(sampler, "sampler", c("collapsed", "gibbs")),
    draws = check_count(draws, "draws", min = 20, max = 1e7),
    warmup = check_count(warmup, "warmup", min = 0),
    seed = check_seed(seed)
  )
  if (is_panel_spec(spec)) {
    asked <- list(effect = effect, assignment = if (is.null(assignment)) "unknown" else assignment)
    settings[names(asked)] <- study_panel_design(spec, asked)[names(asked)]
  } else if (!identical(effect, "flexible")) {
    stop_argument("effect", "left out unless the design has `adoption`", effect, "Set the true effect in the design.")
  } else {
    settings$assignment <- if (is.null(assignment)) "traits" else check_assignment(assignment)
  }
  new_study(with_later_fields(design), as_methods(methods), prior, settings)
}

# Batches may come in any order, overlap, or go beyond `reps`.
add_results <- function(study, batches, reps, width) {
  gather <- function(name) unlist(lapply(batches, `[[`, name), use.names = FALSE)
  order <- match(seq_len(reps), gather("replications"))
  methods <- length(study$methods)
  values <- gather("values")
  dim(values) <- c(width, methods, length(values) / (width * methods))
  by_method <- function(name) matrix(gather(name), methods)[, order, drop = FALSE]
  new_study(
    study$design, study$methods, study$prior, replace(study$settings, "reps", reps), values[, , order, drop = FALSE],
    by_method("failure"), by_method("collapsed")
  )
}
