# Placebo laws: which untreated groups get which of the study's patterns of treatment, and the fit of each.

fewest_placebo_groups <- 4

# As plan_placebos(), for groups that were never treated.
plan_others <- function(problem, status, reps, type, unit = "group") {
  never <- which(is.na(status$onset))
  check_untreated_groups(length(never), floor_advice(problem), unit)
  treated <- which(rowSums(status$treated & status$estimable) > 0)
  count <- placebo_size(length(treated), length(never))
  odds <- if (type == "similar") adoption_odds(problem, status, treated, never)
  turns <- if (length(treated) == 1) groups_in_turn(length(never), odds)
  every_group <- length(treated) == 1 && length(turns) <= reps
  draw_law <- function(turn) {
    groups <- if (every_group) turn else if (is.null(odds)) sample.int(length(never), count)
    copied <- sample.int(length(treated), count)
    list(
      groups = if (is.null(groups)) draw_by_odds(odds$log_odds[copied]) else groups, copied = copied,
      treatment = problem$treatment[treated[copied], , drop = FALSE], seed = check_seed(NULL)
    )
  }
  laws <- lapply(if (every_group) turns else seq_len(reps), draw_law)
  list(
    untreated = take_groups(problem, never), treated = length(treated), every_group = every_group, laws = laws,
    likeness = if (!is.null(odds)) describe_likeness(odds, laws), ids = problem$cells$groups[never], unit = unit
  )
}

check_untreated_groups <- function(count, advice, unit) {
  if (count < fewest_placebo_groups) {
    stop_data(
      paste0(
        "Placebos need at least ", fewest_placebo_groups, " ", unit, "s that were never treated, and the fit has ",
        if (count == 0) "none" else count, "."
      ),
      advice, "Fit again with `periods` that end before the last groups adopt, so that they count as untreated.",
      "Or backdate the real adoptions, with `type = \"earlier\"`."
    )
  }
}

# The real adopters, one period earlier, then two, and so on. Their real treated cells are left out.
plan_earlier <- function(problem, status, reps) {
  kept <- which(rowSums(status$untreated) > 0)
  base <- base_periods(problem, status)[kept]
  if (!any(base > 1, na.rm = TRUE)) {
    stop_data(
      "Adoptions cannot be backdated: no group has two untreated periods before it adopts.",
      floor_advice(problem), "Add earlier periods, or use `type = \"similar\"`."
    )
  }
  problem <- take_groups(problem, kept)
  periods <- seq_along(problem$time)
  groups <- which(!is.na(status$onset[kept]))
  laws <- lapply(seq_len(min(max(base, na.rm = TRUE) - 1, reps)), function(lag) {
    list(
      groups = groups, treatment = problem$treatment[groups, pmin(periods + lag, max(periods)), drop = FALSE],
      lag = lag, unseen = outer(replace(base, is.na(base), Inf), periods, `<`), seed = check_seed(NULL)
    )
  })
  list(untreated = problem, treated = length(groups), every_group = TRUE, laws = laws, ids = problem$cells$groups)
}

placebo_size <- function(treated, untreated) {
  most <- untreated - max(3, ceiling(untreated / 4))
  if (treated <= most) treated else max(1, min(most, round(untreated * treated / (treated + untreated))))
}

# For each law, a row of estimates, or NULL if missing cells leave it no effect.
fit_placebos <- function(fit, plan, request, settings, cores, progress) {
  prior <- replace(fit$prior, "effect", list(NULL))
  rules <- panel_rules(plan$untreated, new_plan(fit$method, prior, settings))
  completed <- lapply(completed_problems(plan$untreated), panel_sampler_data)
  job_of <- function(law) {
    data <- completed[[1 + law$seed %% length(completed)]]
    data$treatment[law$groups, ] <- law$treatment
    if (!is.null(law$unseen)) {
      data <- without_cells(data, law$unseen)
    }
    if (cell_status(data)$identified) {
      alike_job(data, rules, prior, replace(settings, "seed", law$seed), growth = FALSE, kinds = "overall")
    }
  }
  summarise <- function(posterior) {
    found <- panel_estimand(posterior, "overall", request$estimator, request$average)
    if (length(found$key) > 0) summarise_draws_by_row(found$estimate, found$draws, request$level)
  }
  fit_some <- function(laws) {
    jobs <- lapply(laws, job_of)
    usable <- lengths(jobs) > 0
    replace(jobs, usable, lapply(run_panel_jobs(jobs[usable], cores), summarise))
  }
  # Enough at once to keep the cores busy, unless they would fill the memory.
  size <- cores * max(min(10, 1e5 %/% length(plan$untreated$treatment)), 1)
  batches <- unname(split(plan$laws, (seq_along(plan$laws) - 1) %/% size))
  do.call(c, each_with_progress(batches, fit_some, progress, "Fitting placebos"))
}

# Of a sampler's data, as if those cells were missing.
without_cells <- function(data, cells) {
  blank <- c(n = 0, mean = NaN, ss = NaN, mass = 0)
  fields <- intersect(names(blank), names(data))
  replace(data, fields, Map(replace, data[fields], list(cells), blank[fields]))
}
