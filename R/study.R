#' Run a simulation study
#'
#' Simulates many data sets from a design and fits every method to each, to learn
#' the methods' power, bias and coverage. Each fit has one chain and no check of
#' convergence. To see whether `draws` is enough for an unusual design, give one data
#' set from [hdid_simulate()] to [hdid_fit()].
#'
#' The result of a replication depends only on the seed, the replication's number and the method. So
#' the result is the same for any `cores`, plan or checkpoint, and adding methods or replications
#' leaves the others as they were. (Another operating system may round differently, and then agrees
#' within Monte Carlo error.)
#'
#' A fit can fail, as when a binary treatment happens to reach no group. The study
#' goes on, warns at the end, and leaves that fit out of the method's figures; see
#' [summary.hdid_study()].
#'
#' @section Many periods:
#' A design with `adoption` is fitted by [hdid_panel()], with two chains that each supply half of
#' the `draws`. The figures are for its overall effect, which for a binomial or Poisson design is a
#' difference in risk or rate. The true value is worked out for each data set, as the mean effect in
#' the treated cells that the estimate covers. One R process uses at most two cores for such a
#' study; for more, set a plan as below.
#'
#' @section Several machines:
#' If you have set a [future::plan()] other than the sequential one, the replications run on its
#' workers. These may be other R sessions, a cluster, or the jobs of a scheduler. This needs the
#' future.apply package, and the same version of hdid on every worker. Progress is reported through
#' progressr, if that is installed.
#'
#' For Slurm, use the future.batchtools package, version 0.21 or later. Its built-in job template
#' passes each entry of `resources` to `sbatch` as an option, so use `sbatch`'s own names. An option
#' with a hyphen in its name must be written out in `asis`. Ask for as many CPUs as you give in
#' `cores`:
#'
#' ```
#' future::plan(
#'   future.batchtools::batchtools_slurm, workers = 20,
#'   resources = list(time = "01:00:00", mem = "4G", asis = "--cpus-per-task=4")
#' )
#' hdid_study(design, reps = 100000, cores = 4, checkpoint = "power")
#' ```
#'
#' `vignette("planning", package = "hdid")` has more.
#'
#' @section Checkpoints:
#' With `checkpoint`, replications are saved in up to about a hundred batches, and
#' the same call resumes a study that was stopped in any way. With `seed = NULL` it
#' resumes with the saved seed. You may change `reps`, `cores` and the plan between
#' calls; a folder from any other settings is refused. Workers save their own
#' batches, so they must see the folder at the same path. A later version of hdid
#' resumes an earlier one's checkpoint, and says so. One begun by version 0.1.0 is
#' finished under that version's model, which is also the resulting study's `prior`.
#'
#' Each file is read back before it counts as saved, so a full disk stops the study
#' with an error. Make room, and the same call resumes it.
#'
#' @inheritParams hdid_simulate
#' @param methods Names of methods as in [hdid_fit()], an object made by
#'   [hdid_adjust()] or [hdid_rule()], or a named list of either. The covariates are
#'   called `x1`, `x2`, ...
#' @param reps Whole number: how many data sets to simulate. With 1,000, power has a
#'   Monte Carlo error of at most 1.6 percentage points.
#' @param prior A prior made by [hdid_prior()] or [hdid_prior_paper()].
#' @param sampler `"collapsed"` or `"gibbs"`, as in [hdid_fit()].
#' @param draws,warmup Whole numbers: draws kept in each fit, and draws discarded before them.
#'   Intervals that are computed from few draws have slightly low coverage: with 200 independent
#'   draws the loss is about one percentage point.
#' @param cores Whole number: threads in each R process. `NULL` means
#'   `getOption("mc.cores", 2)` in the calling R process and one on each worker of a plan.
#' @param checkpoint `NULL`, or the path of a folder in which to save progress. It
#'   is created if need be.
#' @param effect For a design with `adoption`, the kind of effect to fit: `"flexible"`,
#'   `"exposure"` or `"constant"`, as in [hdid_panel()].
#' @param assignment What the fits assume of how groups came to be treated, as in [hdid_fit()] or
#'   [hdid_panel()]. `NULL` means that function's default, or the assumption under which the
#'   `checkpoint` was begun. The design's `assignment` says how they really were. Studies with one
#'   seed see the same data, so run one under each assumption to compare them.
#' @param progress `TRUE` or `FALSE`: show a progress bar?
#'
#' @return A plain list of class `hdid_study`, which survives [saveRDS()]. Read it with
#'   [summary()][summary.hdid_study()], `tidy()`, `as.data.frame()`,
#'   [hdid_inclusion()] and [plot()][plot.hdid_study()].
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
