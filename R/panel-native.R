# From a panel's cells to its posterior: the one call of the panel sampler.

panel_limits <- list(groups = 20000, periods = 500, cells = 500000, columns = 200, exposure_periods = 150)

# A table of totals is thinned to about this many numbers, but not below this many draws.
table_budget <- list(numbers = 3e6, draws = 500)

# `data` has matrices of groups by periods (`n`, `mean`, `ss`, `treatment`), `time`, `family`, `effect`,
# `anticipation`, `randomised`, the covariates (`fixed`, `varying`, `column_term`) and, for individuals who are
# followed, `sampling`. `units` replaces those of panel_units().
native_panel <- function(data, rules, prior, settings, cores = 1, progress = NULL, units = NULL) {
  roles <- panel_roles(data)
  if (!roles$identified) {
    stop_data("The effect cannot be told apart from the groups and the periods.")
  }
  if (is.null(units)) {
    units <- panel_units(data, roles)
  }
  posterior <- list(data = data, roles = roles, rules = rules, prior = prior, units = units, seed = settings$seed)
  problem <- stored_problem(posterior)
  tables <- lapply(stats::setNames(nm = estimand_kinds), totals_table, data = data, roles = roles, settings = settings)
  sampled <- native(
    "panel_fit",
    problem = problem, tables = tables, settings = settings, cores = cores, progress = progress
  )
  posterior$totals <- Map(read_totals, tables, sampled$totals, list(sampled$measures), list(posterior))
  posterior$states <- list(parameters = sampled$parameters, levels = sampled$means$level)
  c(
    posterior,
    read_panel_draws(sampled, posterior, problem$assignment$unit, settings),
    list(
      inclusion = read_panel_inclusion(sampled$means$inclusion, length(rules$change$selected)),
      cells = read_panel_cells(sampled, posterior),
      paths = read_panel_paths(sampled, posterior),
      growth = if (data$effect == "constant") effect_growth(posterior, settings, cores)
    )
  )
}

stored_problem <- function(posterior) {
  panel_problem(posterior$data, posterior$roles, posterior$rules, posterior$prior, posterior$units)
}

totals_table <- function(by, data, roles, settings) {
  rows <- estimand_rows(by, roles, estimated_cells(by, roles))
  measures <- if (data$family == "binomial" && data$effect != "flexible") 3 else 1
  kept <- max(table_budget$draws, table_budget$numbers / (2 * measures * length(rows$key)))
  interval <- if (by == "overall") 1 else ceiling(as.double(settings$chains) * settings$draws / kept)
  c(rows, list(rows = length(rows$key), interval = interval))
}

# For each measure and average, a matrix of weighted totals with a row for each draw.
read_totals <- function(table, values, measures, posterior) {
  dim(values) <- c(table$rows, 2, length(measures), length(values) / (2 * length(measures) * table$rows))
  per_dose <- effect_unit(posterior)
  read <- function(measure) {
    unit <- if (measures[[measure]] == "effect") per_dose else 1
    average <- function(average) t(matrix(values[, average, measure, ], table$rows)) * unit
    list(individuals = average(1), groups = average(2))
  }
  stats::setNames(lapply(seq_along(measures), read), measures)
}

effect_unit <- function(posterior) {
  outcome_unit(posterior$data, posterior$units) / effect_columns(posterior$data, posterior$roles)$unit
}

# Rust says what each variable is, and the overall effects go before them.
read_panel_draws <- function(sampled, posterior, exposure_units, settings) {
  data <- posterior$data
  unit <- outcome_unit(data, posterior$units)
  columns <- names(covariate_columns(data))
  terms <- names(posterior$rules$change$selected)
  describe <- function(component, index) {
    switch(component,
      common = list(effect_columns(data, posterior$roles)$events[index], effect_unit(posterior)),
      change = list(columns[index], unit / posterior$units$covariates[index]),
      exposure = list(columns[index], exposure_units[index]),
      in_change = ,
      in_exposure = list(if (is.null(terms)) index else terms[index], 1),
      rho = ,
      tail_df = list(NA, 1),
      tau_effect = list(NA, effect_unit(posterior)),
      list(NA, unit)
    )
  }
  term <- rep(NA_character_, length(sampled$component))
  units <- numeric(length(term))
  for (component in unique(sampled$component)) {
    here <- sampled$component == component
    described <- describe(component, sampled$index[here])
    term[here] <- described[[1]]
    units[here] <- described[[2]]
  }
  scales <- estimand_scales(data)
  overall <- lapply(scales, function(scale) panel_estimand(posterior, scale = scale)$draws)
  component <- c("effect", scales[-1], sampled$component)
  term <- c(rep(NA, length(scales)), term)
  variable <- ifelse(is.na(term), component, paste0(component, "[", term, "]"))
  list(
    draws = array(
      c(unlist(overall, use.names = FALSE), t(matrix(sampled$draws, length(units)) * units)),
      c(settings$draws, settings$chains, length(variable)),
      list(iteration = NULL, chain = NULL, variable = variable)
    ),
    parameters = list2DF(list(variable = variable, component = component, term = term))
  )
}

read_panel_inclusion <- function(probabilities, terms) {
  list2DF(list(change = probabilities[seq_len(terms)], exposure = probabilities[terms + seq_len(terms)]))
}

read_panel_cells <- function(sampled, posterior) {
  data <- posterior$data
  roles <- posterior$roles
  unit <- outcome_unit(data, posterior$units)
  observed <- data$n > 0
  known <- roles$linked & (observed | length(data$varying) == 0)
  read <- function(values, where, centre = 0) ifelse(where, centre + unit * values, NA)
  untreated <- read(sampled$means$untreated, known, posterior$units$centre)
  effect <- read(sampled$means$effect, roles$estimable | roles$untreated)
  noise_sd <- if (data$family == "binomial") {
    risk <- pmin(pmax(untreated + effect, 0), 1)
    ifelse(observed, sqrt(risk * (1 - risk) / data$n), NA)
  } else {
    read(sqrt(sampled$means$noise_variance), observed)
  }
  list(
    untreated_mean = untreated, untreated_sd = read(sampled$sds$untreated, known), noise_sd = noise_sd,
    expected = read(sampled$means$expected, known, posterior$units$centre), effect = effect
  )
}

read_panel_paths <- function(sampled, posterior) {
  data <- posterior$data
  fixed <- seq_along(colnames(data$fixed))
  present <- posterior$rules$change$present[data$column_term[fixed]]
  units <- outcome_unit(data, posterior$units) / posterior$units$covariates[fixed]
  read <- function(values) {
    paths <- matrix(0, ncol(data$n), length(fixed), dimnames = list(NULL, colnames(data$fixed)))
    paths[, present] <- values * rep(units[present], each = nrow(paths))
    paths
  }
  list(mean = read(sampled$means$paths), sd = read(sampled$sds$paths))
}

# A check of a constant effect: draws of the coefficient of the treatment received so far, from a short fit that
# adds it. NULL where the design cannot tell it from the present treatment.
effect_growth <- function(posterior, settings, cores) {
  data <- posterior$data
  so_far <- t(apply(data$treatment, 1, cumsum)) - data$treatment
  residuals <- two_way_residuals(posterior$roles$fitted, groups = !data$randomised)
  both <- cbind(c(residuals(data$treatment)), c(residuals(so_far))) / effect_columns(data, posterior$roles)$unit
  if (!has_full_rank(crossprod(both))) {
    return(NULL)
  }
  names <- c(dimnames(data$varying)[[3]], "so_far")
  data$varying <- array(c(data$varying, so_far), c(dim(so_far), length(names)), list(NULL, NULL, names))
  data$column_term <- c(data$column_term, length(posterior$rules$change$selected) + 1)
  extend <- function(rules, present) {
    added <- list(present = present, selected = FALSE, if_out = 1, if_in = 1)
    if (!is.null(rules)) Map(c, rules[names(added)], added)
  }
  rules <- list(exposure = extend(posterior$rules$exposure, FALSE), change = extend(posterior$rules$change, TRUE))
  units <- posterior$units
  units$covariates <- c(units$covariates, covariate_unit(so_far, posterior$roles$fitted))
  settings <- list(
    chains = 1, draws = min(settings$draws, 1000), warmup = min(settings$warmup, 500), thin = 1, seed = settings$seed
  )
  problem <- panel_problem(data, posterior$roles, rules, posterior$prior, units)
  sampled <- native("panel_fit", problem = problem, tables = list(), settings = settings, cores = cores)
  added <- length(data$column_term)
  draws <- matrix(sampled$draws, ncol = settings$draws)[sampled$component == "change" & sampled$index %in% added, ]
  draws * outcome_unit(data, units) / units$covariates[[added]]
}
