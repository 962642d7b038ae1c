# Measurements: individuals are normal about their cell's mean.

gaussian_family <- function() {
  mean_label <- function(binary) if (binary) "share with" else "mean"
  new_family(
    name = "gaussian", link = "identity", to_link = identity, from_link = identity, variance = function(mean) 1,
    has_variance = TRUE, counts_over_time = FALSE, modelled = mean_label, mean_label = mean_label,
    measures = function(binary) c(effect = if (binary) "risk difference" else "difference in mean change"),
    panel_measures = function(binary) c(effect = if (binary) "risk difference" else "difference in means"),
    ratio = NULL, difference = NULL, link_scale = NULL,
    observed = function(cells) cells$mean, events = accept, saturated = accept, level_variance = accept,
    change_variance = function(fit) fit$groups$sampling_sd^2,
    replicate_changes = function(fit, draw) {
      change <- draw("change")
      change + fit$groups$sampling_sd * stats::rnorm(length(change))
    },
    aggregate_moments = moments_of_summaries,
    dispersion = accept, least_dispersion = 0, casemix_shrinkage = no_shrinkage, casemix_trials = accept,
    check_roles = check_gaussian_roles, check_offset = refuse_offset,
    check_two_columns = function(label, roles) stop_two_columns(label),
    check_not_binary = accept, check_supported = accept,
    draw_outcomes = function(level, deviate, spec) level + spec$sigma * deviate,
    check_design = function(given) {
      refuse_design_arguments(given["overdispersion"], "Gaussian", "That is for counts: use `family = \"poisson\"`.")
    },
    check_level = function(level) check_number(level, "baseline_level"),
    difference_remedy = NULL
  )
}

check_gaussian_roles <- function(roles) {
  if (is.null(roles$n) != is.null(roles$sd)) {
    stop_formula(
      "`n` and `sd` must be given together.",
      "Name both columns where `data` holds one row of summaries per group and period, and neither for individuals."
    )
  }
}
