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
  panel <- is_panel_spec(spec)
  simulate <- if (panel) simulate_panel else simulate_two_periods
  simulated <- simulate(spec, job$rows$treatment, job$settings$seed, replication)
  arguments <- c(if (panel) study_panel_design(spec, job$settings) else job$settings["assignment"], list(
    formula = stats::reformulate(c("1", covariate_names(spec)), "y", env = baseenv()), data = simulated$data,
    group = "group", period = "period", treatment = job$rows$treatment, family = spec$family,
    id = if (any(spec$size_both > 0)) "id", casemix = if (has_casemix(spec)) ~severity,
    cluster = if (!is.null(spec$panel[["cluster"]])) "cluster"
  ))
  problem <- value_or_reason(read_problem(if (panel) "panel" else "fit", arguments))
  settings <- list(
    sampler = job$settings$sampler, chains = row_study_chains, draws = ceiling(job$settings$draws / row_study_chains),
    warmup = job$settings$warmup, thin = 1L, seed = derived_seed(job$settings$seed, replication)
  )
  lapply(unname(job$rows$methods), function(method) {
    if (is.character(problem)) {
      return(problem)
    }
    value_or_reason({
      fit <- fit_problem(problem, new_plan(method, job$rows$prior, settings, cores), quote(hdid_study()))
      c(fit_figures(fit, spec), if (panel) true_panel_effect(fit, simulated$target))
    })
  })
}

study_panel_design <- function(spec, settings) {
  check_panel_design(settings$effect, 0, spec$panel$randomised, settings$assignment)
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
