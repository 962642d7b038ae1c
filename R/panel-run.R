# The sampling of a panel, for fit_problem().

# The fit's own fields:
# posterior  From run_panel_job(), less what every fit has a field for. Its groups are in the sampler's order.
# position   For each group of the problem, its place in that order.
sample_panel <- function(problem, plan) {
  rules <- panel_rules(problem, plan)
  order <- panel_sampling_order(problem)
  data <- lapply(completed_problems(take_groups(problem, order)), panel_sampler_data)
  # Imputations count equally when their draws are pooled, so the first sets how many the rest keep.
  length_of_first <- NULL
  posterior <- pool_panels(sample_each(data, plan$settings, plan$progress, function(completed, settings, progress) {
    completed$imputations <- if (length(data) > 1) length(data)
    settings[names(length_of_first)] <- length_of_first
    sampled <- run_panel_job(alike_job(completed, rules, plan$prior, settings), plan$cores, progress)
    length_of_first <<- list(draws = dim(sampled$draws)[[1]], intervals = sampled$intervals, precision = NULL)
    sampled
  }))
  parameters <- name_panel_parameters(posterior$parameters, problem)
  draws <- posterior$draws
  dimnames(draws)$variable <- parameters$variable
  inclusion <- list2DF(list(
    term = problem$terms$term, change = posterior$inclusion$change, baseline = rep(NA_real_, nrow(problem$terms)),
    exposure = replace(posterior$inclusion$exposure, is.na(posterior$inclusion$exposure), NA)
  ))
  posterior[c("draws", "parameters", "inclusion")] <- NULL
  list(
    draws = draws, parameters = parameters, inclusion = inclusion,
    own = list(posterior = posterior, position = order(order)),
    spreads = which(parameters$variable %in% panel_spreads),
    review = function(fit) {
      wild <- wild_cell_note(problem, problem$treatment)
      replace(fit, "notes", list(bind_notes(wild, panel_notes(fit), trends_note(fit), matching_weights_note(fit))))
    }
  )
}

# Of results of run_panel_job(). Effects are read from each of the `completed` posteriors in turn.
pool_panels <- function(posteriors) {
  if (length(posteriors) == 1) {
    return(posteriors[[1]])
  }
  part <- function(...) lapply(posteriors, `[[`, c(...))
  paths <- part("paths", "mean")
  fitted <- lapply(part("cells"), function(cells) cells$expected + cells$effect)
  pooled <- c(posteriors[[1]][c("data", "status", "rules", "parameters")], list(
    draws = bind_chains(part("draws")), inclusion = average_parts(part("inclusion")), growth = unlist(part("growth")),
    cells = average_parts(part("cells")),
    paths = list(mean = average_parts(paths), sd = pooled_sd(paths, part("paths", "sd"))),
    completed = lapply(posteriors, function(posterior) replace(posterior, c("draws", "parameters", "inclusion"), NULL))
  ))
  pooled$cells$untreated_sd <- pooled_sd(part("cells", "untreated_mean"), part("cells", "untreated_sd"))
  pooled$cells$fitted_sd <- pooled_sd(fitted, part("cells", "fitted_sd"))
  pooled
}

# From resolve_method(), once the method and the prior are known to suit the problem.
panel_rules <- function(problem, plan) {
  check_panel_sampler(plan$settings)
  check_panel_prior(plan$prior, problem)
  check_panel_method(plan$method)
  rules <- resolve_plan(problem, plan)
  by_event <- if (problem$effect == "exposure") length(problem$time) else 0
  check_size(problem, rules, plan$settings, 10 + by_event + 2 * ncol(problem$x) + 2 * nrow(problem$terms))
  names(rules$change$selected) <- problem$terms$term
  rules
}

# Groups are sampled in an order set by their data, so that the draws do not depend on their names. Rounding keeps it
# the same in any units. Cohorts stay together, because the sampler follows neighbours until the last of them adopts.
# So, before all else, do clusters.
panel_sampling_order <- function(problem) {
  keys <- function(values) {
    values <- (values - mean(values, na.rm = TRUE)) / max(spread_of(values), .Machine$double.xmin)
    lapply(seq_len(ncol(values)), function(column) round(values[, column], 6))
  }
  each_column <- lapply(seq_len(ncol(problem$x)), function(column) problem$x[, column, drop = FALSE])
  each_varying <- lapply(seq_len(min(dim(problem$varying)[[3]], 5)), function(column) problem$varying[, , column])
  treated_periods <- cbind(rowSums(problem$treatment != 0))
  tables <- c(list(treated_periods), problem$cells[c("mean", "n", "ss")], list(problem$treatment))
  order <- do.call(order, unlist(lapply(unname(c(tables, each_column, each_varying)), keys), recursive = FALSE))
  cluster <- cluster_numbers(problem)[order]
  if (is.null(cluster)) order else order[order(match(cluster, cluster))]
}

# As in hdid_fit(), effects are named by the treatment, and the standard deviations make up one component.
# The shocks' other parameters make up another.
name_panel_parameters <- function(parameters, problem) {
  component <- parameters$component
  is_tau <- startsWith(component, "tau_")
  is_scalar <- is.na(parameters$term) & !component %in% c(field_of(listed_estimands(problem), "component"), "common")
  term <- ifelse(is_scalar, component, ifelse(is.na(parameters$term), problem$roles$treatment, parameters$term))
  list2DF(list(
    variable = ifelse(is_scalar, term, paste0(component, "[", term, "]")),
    component = ifelse(is_tau, "tau", ifelse(is_scalar, "shape", component)), term = term
  ))
}
