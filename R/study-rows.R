# Replications that are fitted from their rows, as hdid_fit() or hdid_panel() would fit them.

# Two chains share the draws whatever the cores, so that a second core helps and changes nothing.
row_study_chains <- 2L

# As native_study(). `job` is from study_job().
run_row_batch <- function(job, replications, cores, progress) {
  fits <- unlist(recursive = FALSE, lapply(seq_along(replications), function(position) {
    if (!is.null(progress)) progress((position - 1) / length(replications))
    run_row_replication(job, replications[[position]], cores)
  }))
  failed <- vapply(fits, is.character, NA)
  list(
    values = unlist(replace(fits, failed, list(rep(NaN, count_values(job$spec))))),
    failure = unlist(replace(fits, !failed, "")), collapsed = logical(length(fits))
  )
}

# For each method, its figures or the reason why it failed.
run_row_replication <- function(job, replication, cores) {
  spec <- job$spec
  steps <- if (is_panel_spec(spec)) panel_steps(spec, job$settings) else two_period_steps()
  simulated <- steps$simulate(spec, job$rows$treatment, job$settings$seed, replication)
  problem <- value_or_reason(steps$build(
    stats::reformulate(c("1", covariate_names(spec)), "y", env = baseenv()), simulated$data, "group", "period",
    job$rows$treatment,
    family = family_of(spec), id = if (any(spec$size_both > 0)) "id", casemix = if (has_casemix(spec)) ~severity
  ))
  settings <- list(
    sampler = job$settings$sampler, chains = row_study_chains, draws = ceiling(job$settings$draws / row_study_chains),
    warmup = job$settings$warmup, thin = 1L, seed = derived_seed(job$settings$seed, replication)
  )
  lapply(unname(job$rows$methods), function(method) {
    if (is.character(problem)) {
      return(problem)
    }
    value_or_reason({
      fit <- steps$fit(problem, method, job$rows$prior, settings, quote(hdid_study()), cores, FALSE)
      c(fit_figures(fit, spec), if (is_panel_spec(spec)) true_panel_effect(fit, simulated$target))
    })
  })
}

two_period_steps <- function() {
  list(simulate = simulate_two_periods, build = build_problem, fit = fit_problem)
}

panel_steps <- function(spec, settings) {
  design <- study_panel_design(spec, settings)
  build <- function(...) build_panel(..., adoption = NULL, design = design)
  list(simulate = simulate_panel, build = build, fit = fit_panel)
}

study_panel_design <- function(spec, settings) {
  check_panel_design(settings$effect, 0, spec$panel$randomised)
}

# A bug of ours ends the study. Anything else is one failed fit.
value_or_reason <- function(code) {
  tryCatch(code, hdid_error = function(error) {
    if (inherits(error, "hdid_error_internal")) stop(error) else sub("\n.*", "", conditionMessage(error))
  })
}

# In the order of new_study()'s `values`.
fit_figures <- function(fit, spec) {
  inclusion <- fit$inclusion[match(covariate_names(spec), fit$inclusion$term), c("change", "baseline", "exposure")]
  unname(c(unlist(summarise_variables(fit, variables_of(fit, "effect"))), unlist(inclusion)))
}

# The mean over the same cells as the estimate.
true_panel_effect <- function(fit, target) {
  status <- problem_status(fit$data)
  stats::weighted.mean(target, mass_of(fit$data$cells) * (status$treated & status$estimable))
}

check_panel_study <- function(study, spec) {
  design <- study_panel_design(spec, study$settings)
  check_panel_sampler(study$settings)
  roles <- list(treatment = design_treatments(study$design))
  check_panel_prior(study$prior, list(effect = design$effect, roles = roles))
  lapply(study$methods, check_panel_method)
}
