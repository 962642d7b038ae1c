# Panels simulated from a stored posterior.

# `count` panels of cell means as they might have been with no treatment. Each group keeps its level.
panel_replicates <- function(posterior, count) {
  if (!is.null(posterior$completed)) {
    return(panel_replicates(posterior$completed[[1]], count))
  }
  data <- posterior$data
  drawn <- replicate_natively("panel_replicates", posterior, replicate_noise(posterior, treated = FALSE), count)
  known <- data$n > 0 & !is.na(posterior$cells$expected)
  drawn <- posterior$units$centre + outcome_unit(data, posterior$units) * drawn
  array(replace(drawn, !rep(known, count), NA), c(dim(known), count))
}

replicate_natively <- function(task, posterior, noise, count, ...) {
  problem <- panel_problem(posterior)
  native(
    task,
    problem = problem, parameters = stored_parameters(posterior, problem), levels = posterior$states$levels,
    noise = noise, count = count, seed = posterior$seed, cores = 1, ...
  )
}

# What multiplies each replicate's sampling error. That of events is drawn at the untreated mean, so the error of
# the cells as they were `treated` needs the ratio of the two sds.
replicate_noise <- function(posterior, treated) {
  data <- posterior$data
  family <- family_of(data)
  if (family$has_variance) {
    noise <- posterior$cells$noise_sd / outcome_unit(data, posterior$units)
    return(replace(noise, is.na(noise), 0))
  }
  cells <- treated & posterior$status$treated & !is.na(posterior$cells$expected)
  variance <- function(risks) {
    total <- list(n = sum(data$n[cells]), mean = stats::weighted.mean(risks[cells], data$n[cells]))
    family$variance(family$from_link(family$likelihood$observed(total)))
  }
  ifelse(cells, sqrt(variance(data$mean) / variance(posterior$cells$expected)), 1)
}
