# From a problem to a fit.

fit_problem <- function(problem, method, prior, settings, call, cores, progress) {
  check_supported(prior, settings$sampler, family_of(problem), !is.null(problem$roles$id), raw_cells(problem$cells)$n)
  check_cells_suit_prior(problem, prior)
  rules <- resolve_method(method, problem$terms, prior, problem$dropped)
  check_interactions_coded(method, problem, rules)
  parameters <- parameter_table(problem, rules, prior)
  check_size(problem, rules, settings, nrow(parameters))
  data <- lapply(completed_problems(problem), function(completed) sampler_data(completed, sampling_order(completed)))
  sampled <- pool_samples(sample_each(data, settings, progress, function(data, settings, progress) {
    sample_posterior(problem, data, rules, prior, settings, parameters, cores, progress)
  }))
  fit <- new_fit(
    call, problem, method, prior, settings, sampled$draws, parameters[c("variable", "component", "term")],
    sampled$inclusion, sampled$groups
  )
  fit$diagnostics <- diagnose_fit(fit, c("tau", tau_slope_components), cores)
  confounders <- possible_confounders(fit)
  if (length(confounders) > 0) {
    fit["double"] <- list(pool_doubles(sample_each(data, settings, FALSE, function(data, settings, progress) {
      sample_double(problem, data, prior, settings$seed, confounders, cores)
    })))
  }
  fit$notes <- fit_notes(fit, rules, sampled$collapsed, confounders)
  fit
}
