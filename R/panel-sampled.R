# What the panel sampler returns, named and put in the user's units.

# For each measure and average, a matrix of weighted totals with a row for each draw.
read_totals <- function(table, values, measures, posterior) {
  per_dose <- effect_unit(posterior)
  read <- function(measure) {
    unit <- if (measures[[measure]] == "effect") per_dose else 1
    part <- function(position) matrix(values[[position]] * unit, ncol = table$rows)
    list(individuals = part(2 * measure - 1), groups = part(2 * measure))
  }
  stats::setNames(lapply(seq_along(measures), read), measures)
}

effect_unit <- function(posterior) {
  outcome_unit(posterior$data, posterior$units) / effect_columns(posterior$data, posterior$status)$unit
}

# Rust says what each variable is, and the overall effects go before them.
read_panel_draws <- function(sampled, posterior, exposure_units, settings) {
  data <- posterior$data
  unit <- outcome_unit(data, posterior$units)
  columns <- names(covariate_columns(data))
  terms <- names(posterior$rules$change$selected)
  sampled <- without_errors(sampled, length(columns))
  describe <- function(component, index) {
    switch(component,
      common = list(effect_columns(data, posterior$status)$events[index], effect_unit(posterior)),
      change = list(columns[index], unit / posterior$units$covariates[index]),
      exposure = list(columns[index], exposure_units[index]),
      in_change = ,
      in_exposure = list(if (is.null(terms)) index else terms[index], 1),
      rho = ,
      momentum = ,
      break_rate = ,
      wild_rate = ,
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
  component <- c(field_of(listed_estimands(data), "component"), sampled$component)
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

# The columns beyond the covariates' are errors of the case mix's coefficients, which nobody need see.
without_errors <- function(sampled, columns) {
  kept <- sampled$component != "change" | sampled$index <= columns
  if (!all(kept)) {
    sampled[c("draws", "component", "index")] <- lapply(sampled[c("draws", "component", "index")], `[`, kept)
  }
  sampled
}

read_panel_inclusion <- function(probabilities, terms, data) {
  in_each_model <- terms + !is.null(data$errors)
  list2DF(list(change = probabilities[seq_len(terms)], exposure = probabilities[in_each_model + seq_len(terms)]))
}

# The chance of each kind of difference, where the data have a say.
read_differences <- function(sampled, problem) {
  chance <- problem$prior$differences$chance
  free <- chance > 0 & chance < 1
  if (any(free)) stats::setNames(sampled$means$differences, difference_kinds)[free]
}

read_panel_cells <- function(sampled, posterior, cohorts) {
  data <- posterior$data
  status <- posterior$status
  unit <- outcome_unit(data, posterior$units)
  observed <- data$n > 0
  known <- status$linked & (observed | length(data$varying) + length(data[["offset"]]) == 0)
  read <- function(values, where, centre = 0) ifelse(where, centre + unit * values, NA)
  untreated <- read(sampled$means$untreated, known, posterior$units$centre)
  effect <- read(sampled$means$effect, status$estimable | status$untreated)
  noise_sd <- if (family_of(data)$has_variance) {
    read(sqrt(sampled$means$noise_variance), observed)
  } else {
    ifelse(observed, sqrt(pmax(family_of(data)$variance(untreated + effect), 0) / data$n), NA)
  }
  shifts <- rbind(0, matrix(sampled$means$shifts, ncol = ncol(observed), byrow = TRUE))
  list(
    shift = unit * shifts[cohorts$of_group + 1, , drop = FALSE],
    broken = status$fitted * sampled$means$broken, wild = status$fitted * sampled$means$wild,
    untreated_mean = untreated, untreated_sd = read(sampled$sds$untreated, known), noise_sd = noise_sd,
    expected = read(sampled$means$expected, known, posterior$units$centre), effect = effect,
    fitted_sd = read(sampled$sds$fitted, known & !is.na(effect))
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
