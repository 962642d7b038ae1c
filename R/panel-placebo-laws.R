# Placebo laws: which untreated groups get which of the study's patterns of treatment, and the fit of each.

fewest_placebo_groups <- 4

# untreated    The problem of the groups that were never treated.
# laws         For each placebo: its `groups` among those, their `treatment` and a `seed`.
# treated      How many groups the study treated.
# every_group  Whether each untreated group is the placebo once.
plan_placebos <- function(fit, reps, seed) {
  # In the sampler's order, so that the placebos do not depend on the groups' names.
  problem <- take_groups(fit$data, order(fit$position))
  status <- fit$posterior$status
  never <- which(is.na(status$onset))
  if (length(never) < fewest_placebo_groups) {
    stop_data(
      paste0(
        "Placebos need at least ", fewest_placebo_groups, " groups that were never treated, and the fit has ",
        if (length(never) == 0) "none" else length(never), "."
      ),
      "Fit again with `periods` that end before the last groups adopt, so that they count as untreated."
    )
  }
  patterns <- problem$treatment[rowSums(status$treated & status$estimable) > 0, , drop = FALSE]
  count <- placebo_size(nrow(patterns), length(never))
  every_group <- nrow(patterns) == 1 && length(never) <= reps
  draw_law <- function(turn) {
    list(
      groups = if (every_group) turn else sample.int(length(never), count),
      treatment = patterns[sample.int(nrow(patterns), count), , drop = FALSE], seed = check_seed(NULL)
    )
  }
  list(
    untreated = take_groups(problem, never), treated = nrow(patterns), every_group = every_group,
    laws = with_own_seed(seed, lapply(seq_len(if (every_group) length(never) else reps), draw_law))
  )
}

placebo_size <- function(treated, untreated) {
  most <- untreated - max(3, ceiling(untreated / 4))
  if (treated <= most) treated else max(1, min(most, round(untreated * treated / (treated + untreated))))
}

# A function of one law, which gives a row of estimates, or NULL if missing cells leave it no effect.
placebo_fitter <- function(fit, untreated, request, settings, cores) {
  prior <- replace(fit$prior, "effect", list(NULL))
  rules <- panel_rules(untreated, new_plan(fit$method, prior, settings))
  function(law) {
    completed <- completed_problems(untreated)
    data <- panel_sampler_data(completed[[1 + law$seed %% length(completed)]])
    data$treatment[law$groups, ] <- law$treatment
    if (!cell_status(data)$identified) {
      return(NULL)
    }
    posterior <- native_panel(data, rules, prior, replace(settings, "seed", law$seed), cores, growth = FALSE)
    found <- panel_estimand(posterior, "overall", request$estimator, request$average)
    if (length(found$key) > 0) summarise_draws_by_row(found$estimate, found$draws, request$level)
  }
}
