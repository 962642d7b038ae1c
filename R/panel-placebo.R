#' Check a panel's interval by placebo adoptions
#'
#' Sets the treated groups aside, gives their dates of adoption to groups that were
#' never treated, and fits the same model again, many times. Nothing
#' happened to those groups, so about 95% of the 95% intervals should cover zero. If
#' far fewer do, distrust the real interval. The result also says how often a placebo
#' is as many standard deviations from zero as the real effect.
#'
#' @section Which groups:
#' | `type` | The placebos are |
#' |---|---|
#' | `"similar"` | Untreated groups that resemble the adopters in level, last change and trend before adoption |
#' | `"random"` | Untreated groups drawn by lot |
#' | `"earlier"` | The real adopters, backdated by one period, then by two, and so on |
#'
#' A lottery gives false comfort if the real groups were chosen by their outcomes, so it is the
#' default only for a fit with `randomised = TRUE`. For `"similar"`, a logistic regression learns
#' how adoption went with the ranks of those three features, and its odds choose the placebos. A
#' warning says when too few untreated groups resemble the adopters.
#'
#' `"earlier"` needs no group that was never treated, and leaves out the cells that really were. Its
#' placebos are few and share most of their data, so it gives no p-value. One that misses zero shows
#' that the adopters were already moving apart. That is to be expected if they were chosen for it.
#'
#' @section The placebos:
#' Each placebo has the study's own pattern of treatment, doses and switches included.
#' If that would leave fewer than a quarter of the untreated groups, or fewer than 3, as
#' controls, it uses the schedules of a random subset of the treated groups, so that about
#' the same share is treated as in the study. Where one group is treated and `reps` allows, each
#' other group is the placebo once; for `"similar"`, each of the nearest half, or of the nearest 19 if
#' that is more. At least 4 groups must never have been treated.
#'
#' Placebos have fewer groups than the study, and groups differ in size, so the p-value
#' compares each estimate in units of its own standard deviation. It counts the real effect
#' as one of the placebos. The placebos reuse the same groups, so their coverage describes
#' these data only. On other data it may differ by more than the Monte Carlo error.
#' Placebos cannot show a bias that only the treated groups have.
#'
#' Where the fit has `cluster`, and most treated groups have no untreated group in their cluster, the
#' placebos are whole clusters. Read "cluster" for "group" above.
#'
#' Any prior on the effect is left out of the placebos.
#'
#' @param fit A fit from [hdid_panel()]. The original data are not needed.
#' @param reps A whole number: how many placebos to fit.
#' @inheritParams hdid_effects
#' @param type `"similar"`, `"random"` or `"earlier"`: see below.
#' @param draws,warmup Whole numbers: the draws kept, and the iterations discarded first,
#'   in each of a placebo's two chains.
#' @param seed A whole number, which leaves R's generator untouched, or `NULL` to take
#'   one from that generator, so that [set.seed()] works.
#' @param cores A whole number: the threads that each fit may use. The result does not
#'   depend on it.
#' @param progress `TRUE` or `FALSE`: whether to show a progress bar if the fits are slow.
#' @param x A result of `hdid_placebo()`.
#' @param ... Must be empty in `hdid_placebo()`.
#' @return A list of class `hdid_placebo`, with
#'   * `placebos`: a data frame with a row for each `placebo`: its `estimate`,
#'     `std.error`, `conf.low` and `conf.high`, and whether it `covers` zero. For
#'     `"earlier"` it has the `lag` too. `tidy()` returns it.
#'   * `groups`: a matrix of the ids of each placebo's (row's) treated groups.
#'   * `effect`: the real effect, in the same columns.
#'   * `coverage` and `coverage_mcse`: the share of the intervals that cover zero, and its
#'     Monte Carlo error, which is 0 where every group was used once as the placebo.
#'   * `p.value`: see above.
#'   * `likeness`: for `"similar"`, how far the adopters and the placebos are from their controls
#'     in each feature (`gaps`), and the `effective` number of groups that the placebos use.
#'   * `below`: the share of the placebos' estimates that are below the real one.
#'
#'   `glance()` gives those figures in one row, and `plot()` a ggplot of all the intervals.
#' @examples
#' # Simulated clinics. For a real study, use the default `reps`.
#' fit <- hdid_panel(ldl ~ rural, pcmh_years, "clinic", "year",
#'   adoption = "adopted", seed = 1
#' )
#' placebo <- hdid_placebo(fit, reps = 10, seed = 1)
#' placebo
#' plot(placebo)
#' @order 1
#' @export
hdid_placebo <- function(fit, reps = 200, estimator = "model", average = "individuals", level = 0.95, ...,
                         draws = 500, warmup = 250, seed = NULL, cores = getOption("mc.cores", 2),
                         progress = interactive(), type = "similar") {
  check_no_dots(...)
  fit <- check_fit(fit, classes = "hdid_panel")
  reps <- check_count(reps, "reps", min = 2, max = 1e5)
  type <- if (missing(type) && fit$data$randomised) "random" else check_choice(type, "type", placebo_types)
  request <- new_request(fit$data, "overall", estimator, average, level)
  settings <- check_settings(fit$settings$sampler, 2, draws, warmup, 1, seed)
  cores <- check_count(cores, "cores")
  progress <- check_flag(progress, "progress")
  effect <- panel_effects(fit, request)
  plan <- plan_placebos(fit, reps, settings$seed, type)
  fit_one <- placebo_fitter(fit, plan$untreated, request, settings, cores)
  results <- each_with_progress(plan$laws, fit_one, progress, "Fitting placebos")
  placebo <- new_placebo(effect, plan, results, type)
  for (text in too_few_alike(placebo)) {
    warn_hdid(text, class = "hdid_warning_few_alike")
  }
  placebo
}

placebo_types <- c("similar", "random", "earlier")

# untreated    The problem of the groups that the placebos use.
# laws         For each placebo: its `groups` among those, their `treatment`, a `seed`, and any cells left `unseen`.
# ids, unit    What the placebos are chosen among, and whether each is a "group" or a "cluster".
# treated      How many of those the study treated.
# every_group  Whether the laws are all that there are, each once.
# likeness     From describe_likeness(), for groups that resemble the adopters.
plan_placebos <- function(fit, reps, seed, type = "random") {
  # In the sampler's order, so that the placebos do not depend on the groups' names.
  problem <- take_groups(fit$data, order(fit$position))
  status <- fit$posterior$status
  plan_some <- if (is_treated_by_cluster(problem, status)) plan_clusters else plan_others
  with_own_seed(seed, switch(type,
    earlier = plan_earlier(problem, status, reps),
    plan_some(problem, status, reps, type)
  ))
}

# `results` has one row of estimates for each law of the `plan`, or NULL where it has no effect.
new_placebo <- function(effect, plan, results, type) {
  fitted <- lengths(results) > 0
  if (sum(fitted) < min(2, length(results))) {
    stop_data(
      "The placebos' effects cannot be estimated: the untreated groups lack the periods that they need.",
      "Add untreated groups that have outcomes before and after the adoptions."
    )
  }
  placebos <- cbind(placebo = seq_len(sum(fitted)), without_row_names(do.call(rbind, results)))
  placebos$covers <- placebos$conf.low <= 0 & placebos$conf.high >= 0
  placebos$lag <- unlist(lapply(plan$laws[fitted], `[[`, "lag"))
  coverage <- mean(placebos$covers)
  score <- function(table) abs(table$estimate) / table$std.error
  chosen <- function(law) plan$ids[if (is.null(law$units)) law$groups else law$units]
  groups <- do.call(rbind, lapply(plan$laws[fitted], chosen))
  structure(
    list(
      placebos = placebos, groups = groups, effect = plain_effects(effect), coverage = coverage,
      coverage_mcse = if (plan$every_group) 0 else sqrt(coverage * (1 - coverage) / nrow(placebos)),
      p.value = if (type == "earlier") NA_real_ else (1 + sum(score(placebos) >= score(effect))) / (1 + nrow(placebos)),
      below = mean(placebos$estimate < effect$estimate), skipped = sum(!fitted),
      treated = plan$treated, untreated = length(plan$ids), unit = plan$unit, every_group = plan$every_group,
      level = attr(effect, "about")$level, label = attr(effect, "about")$label,
      averaged = describe_estimand(attr(effect, "about")), type = type, likeness = plan$likeness
    ),
    class = "hdid_placebo"
  )
}
