# From a panel's cells to its posterior: the one call of the panel sampler.

panel_limits <- list(groups = 20000, periods = 500, cells = 500000, columns = 200, event_time_periods = 150)

# A table of totals is thinned to about this many numbers, but not below this many draws.
table_budget <- list(numbers = 3e6, draws = 500)

# `data` has matrices of groups by periods (`n`, `mean`, `ss`, `treatment`), `time`, `family`, `effect`,
# `anticipation`, `randomised`, `assignment`, `trends`, the covariates (`fixed`, `varying`, `column_term`) and, for
# individuals who are followed, `sampling`. It may have the `mass`, `trials`, `mix`, `errors` and `unknown_sd` of
# new_cells(), and the number of `imputations` that it is one of. `growth` is whether to check a constant effect, and
# `units` replaces those of panel_units(). Totals are kept for these `kinds` of estimand. Gives the sampler's `request`,
# and `read(sampled, cores)`, which makes a posterior of its answer.
panel_job <- function(data, rules, prior, settings, growth = TRUE, units = NULL, kinds = estimand_kinds) {
  status <- cell_status(data)
  if (!status$identified) {
    stop_data("The effect cannot be told apart from the groups and the periods.")
  }
  if (is.null(units)) {
    units <- panel_units(data, status, rules$change$present[data$column_term])
  }
  posterior <- list(data = data, status = status, rules = rules, prior = prior, units = units, seed = settings$seed)
  problem <- panel_problem(posterior)
  tables <- lapply(stats::setNames(nm = kinds), totals_table, data, status, settings)
  request <- list(problem = problem, tables = tables, settings = settings)
  list(request = request, read = function(sampled, cores) read_posterior(sampled, posterior, request, growth, cores))
}

# Its chains run at once.
run_panel_job <- function(job, cores = 1, progress = NULL) {
  job$read(do.call(native, c("panel_fit", job$request, list(cores = cores, progress = progress))), cores)
}

# The jobs run at once, and none of them runs on to a precision.
run_panel_jobs <- function(jobs, cores) {
  sampled <- native("panel_fits", requests = lapply(jobs, `[[`, "request"), cores = cores)
  Map(function(job, sampled) job$read(sampled, cores), jobs, sampled)
}

read_posterior <- function(sampled, posterior, request, growth, cores) {
  data <- posterior$data
  problem <- request$problem
  settings <- request$settings
  settings$draws <- sampled$count
  posterior$intervals <- stats::setNames(sampled$intervals, names(request$tables))
  posterior$totals <- Map(read_totals, request$tables, sampled$totals, list(sampled$measures), list(posterior))
  posterior$states <- list(parameters = sampled$parameters, levels = sampled$means$level)
  c(
    posterior,
    read_panel_draws(sampled, posterior, problem$exposure$unit, settings),
    list(
      inclusion = read_panel_inclusion(sampled$means$inclusion, length(posterior$rules$change$selected), data),
      cells = read_panel_cells(sampled, posterior, problem$cohorts),
      differences = read_differences(sampled, problem),
      paths = read_panel_paths(sampled, posterior),
      growth = if (growth && data$effect == "constant") effect_growth(posterior, settings, cores)
    )
  )
}

# The settings may have the `intervals` between the draws that each table keeps.
totals_table <- function(by, data, status, settings) {
  rows <- estimand_rows(by, status, estimated_cells(by, status))
  measures <- if (length(estimand_scales(data)) == 3) 3 else 1
  numbers <- table_budget$numbers / max(data$imputations, 1)
  kept <- max(table_budget$draws, numbers / (2 * measures * length(rows$key)))
  interval <- if (by == "overall") 1 else ceiling(as.double(settings$chains) * settings$draws / kept)
  if (by == "overall" || !is.null(settings$intervals)) {
    interval <- c(settings$intervals[by], interval)[[1]]
    kept <- Inf
  }
  c(rows, list(rows = length(rows$key), interval = interval, enough = floor(min(kept, .Machine$integer.max))))
}

# A check of a constant effect: draws of the coefficient of the treatment received so far, from a short fit that
# adds it. NULL where the design cannot tell it from the present treatment.
effect_growth <- function(posterior, settings, cores) {
  data <- posterior$data
  so_far <- t(apply(data$treatment, 1, cumsum)) - data$treatment
  residuals <- two_way_residuals(posterior$status$fitted, groups = !data$randomised)
  both <- cbind(c(residuals(data$treatment)), c(residuals(so_far))) / effect_columns(data, posterior$status)$unit
  if (!has_full_rank(crossprod(both))) {
    return(NULL)
  }
  names <- c(dimnames(data$varying)[[3]], "so_far")
  data$varying <- array(c(data$varying, so_far), c(dim(so_far), length(names)), list(NULL, NULL, names))
  data$column_term <- c(data$column_term, length(posterior$rules$change$selected) + 1)
  rules <- with_known_term(posterior$rules)
  units <- posterior$units
  units$covariates <- c(units$covariates, covariate_unit(so_far, posterior$status$fitted))
  settings <- list(
    chains = 1, draws = min(settings$draws, 1000), warmup = min(settings$warmup, 500), thin = 1, seed = settings$seed
  )
  posterior[c("data", "rules", "units")] <- list(data, rules, units)
  problem <- panel_problem(posterior)
  sampled <- native("panel_fit", problem = problem, tables = list(), settings = settings, cores = cores)
  added <- length(data$column_term)
  draws <- matrix(sampled$draws, ncol = settings$draws)[sampled$component == "change" & sampled$index %in% added, ]
  draws * outcome_unit(data, units) / units$covariates[[added]]
}
