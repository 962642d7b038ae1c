# The replications of a design of many periods. Each is fitted as hdid_panel() would fit its data.

# Two chains share the draws whatever the cores, so that a second core helps and changes nothing.
panel_study_chains <- 2L

# As native_study(). `job` is from study_job().
run_panel_batch <- function(job, replications, cores, progress) {
  fits <- unlist(recursive = FALSE, lapply(seq_along(replications), function(position) {
    if (!is.null(progress)) progress((position - 1) / length(replications))
    run_panel_replication(job, replications[[position]], cores)
  }))
  failed <- vapply(fits, is.character, NA)
  list(
    values = unlist(replace(fits, failed, list(rep(NaN, count_values(job$spec))))),
    failure = unlist(replace(fits, !failed, "")), collapsed = logical(length(fits))
  )
}

# For each method, its figures or the reason why it failed.
run_panel_replication <- function(job, replication, cores) {
  spec <- job$spec
  simulated <- simulate_panel(spec, job$panel$treatment, job$settings$seed, replication)
  problem <- value_or_reason(build_panel(
    stats::reformulate(c("1", covariate_names(spec)), "y", env = baseenv()), simulated$data, "group", "period",
    job$panel$treatment, NULL, study_panel_design(spec, job$settings), family_of(spec),
    id = if (any(spec$size_both > 0)) "id"
  ))
  settings <- list(
    sampler = "collapsed", chains = panel_study_chains, draws = ceiling(job$settings$draws / panel_study_chains),
    warmup = job$settings$warmup, thin = 1L, seed = (job$settings$seed + 7919 * replication) %% .Machine$integer.max
  )
  lapply(unname(job$panel$methods), function(method) {
    if (is.character(problem)) {
      return(problem)
    }
    value_or_reason(
      panel_figures(fit_panel(problem, method, job$panel$prior, settings, cores = cores), simulated$target, spec)
    )
  })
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

# In the order of new_study()'s `values`. The true effect is the mean over the same cells as the estimate.
panel_figures <- function(fit, target, spec) {
  roles <- cell_roles(fit$data)
  weights <- fit$data$cells$n * (roles$treated & roles$estimable)
  inclusion <- fit$inclusion[match(covariate_names(spec), fit$inclusion$term), c("change", "baseline", "exposure")]
  effect <- summarise_variables(fit, variables_of(fit, "effect"))
  unname(c(unlist(effect), unlist(inclusion), sum(weights * target) / sum(weights)))
}

check_panel_study <- function(study, spec) {
  design <- study_panel_design(spec, study$settings)
  check_panel_sampler(study$settings)
  roles <- list(treatment = design_treatments(study$design))
  check_panel_prior(study$prior, list(effect = design$effect, roles = roles))
  lapply(study$methods, check_panel_method)
}
