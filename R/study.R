#' Run a simulation study
#'
#' Simulates many data sets from a design and fits every method to each, to learn their power, bias and coverage.
#' Convergence is not checked, so for an unusual design, first fit one data set from [hdid_simulate()]. A fit
#' that fails is left out of the figures, with a warning.
#'
#' A replication depends only on the seed, its number and the method. So `cores`, plans, checkpoints and further
#' methods or replications do not change it, though another operating system may round differently.
#'
#' @section Many periods:
#' A design of two periods is fitted with one chain. One with `adoption` is fitted by [hdid_panel()], with two
#' chains that share the `draws`, and uses at most two cores in each R process. Its figures are for the overall
#' effect, whose true value is each data set's mean effect in the cells that the estimate covers.
#'
#' @section Several machines:
#' If you set a [future::plan()], the replications run on its workers. This needs future.apply, and the same
#' version of hdid on each. Progress is reported through progressr, if it is installed.
#'
#' For Slurm, use future.batchtools 0.21 or later. Name the `resources` as `sbatch` does, write options with
#' hyphens in `asis`, and ask for as many CPUs as `cores`:
#'
#' ```
#' future::plan(
#'   future.batchtools::batchtools_slurm, workers = 20,
#'   resources = list(time = "01:00:00", mem = "4G", asis = "--cpus-per-task=4")
#' )
#' hdid_study(design, reps = 100000, cores = 4, checkpoint = "power")
#' ```
#'
#' @section Checkpoints:
#' With `checkpoint`, replications are saved in up to about a hundred batches. The same call resumes a study that
#' stopped for any reason, a full disk included, and `seed = NULL` takes the saved seed. Only `reps`, `cores` and
#' the plan may change. Workers must see the folder at the same path. Later versions of hdid resume it too; one
#' begun by 0.1.0 is finished under that version's prior.
#'
#' @inheritParams hdid_simulate
#' @inheritParams hdid_fit
#' @param methods Names of methods as in [hdid_fit()], an object from [hdid_adjust()] or [hdid_rule()], or a
#'   named list of either. The covariates are `x1`, `x2`, ...
#' @param reps A whole number: how many data sets. With 1,000, power has a Monte Carlo error of at most 1.6
#'   percentage points.
#' @param draws,warmup Whole numbers: the draws kept in each fit, and those discarded first. A few hundred draws
#'   give slightly low coverage.
#' @param cores A whole number: the threads in each R process. `NULL` means `getOption("mc.cores", 2)`, or one on
#'   each worker of a plan.
#' @param checkpoint `NULL`, or a string: the folder in which to save progress, which is created if need be.
#' @param effect `"flexible"`, `"exposure"` or `"constant"`, as in [hdid_panel()].
#' @param assignment A string: what the fits assume, as in [hdid_fit()] or [hdid_panel()]. `NULL` means that
#'   function's default, or the checkpoint's. Studies with one seed see the same data, so run one for each
#'   assumption to compare them.
#' @return A list of class `hdid_study`, which [saveRDS()] can store. Read it with
#'   [summary()][summary.hdid_study()] and [plot()][plot.hdid_study()].
#' @family simulation
#' @export
#' @examples
#' confounders <- hdid_adjust(baseline = ~ x1 + x3, change = ~ x1 + x3)
#' methods <- list(efficient = "efficient", confounders = confounders)
#' study <- hdid_study(hdid_design(), methods, reps = 40, draws = 500, seed = 1)
#' study
#' summary(study)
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
