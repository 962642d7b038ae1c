#' Check a panel's interval by placebo adoptions
#'
#' Gives the treated groups' dates of adoption to groups that were never treated, and refits many times, without the
#' treated groups or any prior on the effect. About 95% of these intervals should cover zero. Placebos cannot show a
#' bias that only the treated groups have.
#'
#' @section Which groups:
#' `"similar"` draws untreated groups by their odds in a logistic regression of adoption on the ranks of their
#' level, last change and trend. `"random"` draws them by lot. That gives false comfort if the real groups were
#' chosen by their outcomes, so it is the default only for a randomised fit.
#'
#' Both need 4 groups that were never treated. Each placebo has the study's pattern of treatment, or a random part
#' of it if under a quarter of the groups, or under 3, would be left as controls. With one treated group, each other
#' is used once; for `"similar"`, the nearest half or 19, whichever is more. Where clusters mostly adopt whole, so
#' do the placebos.
#'
#' `"earlier"` backdates the real adopters by one period, then two, and so on, without their treated cells. Its few
#' placebos share their data, so it gives no p-value. One that misses zero shows that the adopters were already
#' moving apart.
#'
#' @param fit A fit from [hdid_panel()].
#' @param reps A whole number: how many placebos to fit.
#' @inheritParams hdid_effects
#' @inheritParams hdid_fit
#' @param type `"similar"`, `"random"` or `"earlier"`.
#' @param draws,warmup `NULL` for one short chain a placebo, or whole numbers: the iterations kept and discarded in
#'   each of two chains.
#' @return A list of class `hdid_placebo`, which `plot()`, `tidy()` and `glance()` read:
#'   * `placebos`: each one's estimate, and whether it `covers` zero. `groups` has its treated groups.
#'   * `coverage`, and its Monte Carlo error `coverage_mcse`.
#'   * `p.value`: the share of the placebos, counting the real `effect`, that are at least as many standard
#'     deviations from zero as it is. `below` is the share of their estimates below it.
#'   * `likeness`: the adopters' and placebos' `gaps` from their controls, and the `effective` number of groups
#'     used.
#' @examples
#' # Simulated clinics
#' fit <- hdid_panel(ldl ~ rural, pcmh_years, "clinic", "year", adoption = "adopted", seed = 1)
#' # For a real study, keep the default `reps`.
#' hdid_placebo(fit, reps = 10, seed = 1)
#' @order 1
#' @export
hdid_placebo <- function(fit, reps = 200, estimator = "model", average = "individuals", level = 0.95, ...,
                         draws = NULL, warmup = NULL, seed = NULL, cores = getOption("mc.cores", 2),
                         progress = interactive(), type = "similar") {
  check_no_dots(...)
  fit <- check_fit(fit, classes = "hdid_panel")
  reps <- check_count(reps, "reps", min = 2, max = 1e5)
  type <- if (missing(type) && fit$data$randomised) "random" else check_choice(type, "type", placebo_types)
  request <- new_request(fit$data, "overall", estimator, average, level)
  settings <- placebo_settings(fit, draws, warmup, seed, request$level)
  cores <- check_count(cores, "cores")
  progress <- check_flag(progress, "progress")
  effect <- panel_effects(fit, request)
  plan <- plan_placebos(fit, reps, settings$seed, type)
  results <- fit_placebos(fit, plan, request, settings, cores, progress)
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
