# Measurements: individuals are normal about their cell's mean.

gaussian_family <- function() {
  mean_label <- function(binary) if (binary) "share with" else "mean"
  new_family(
    name = "gaussian", link = "identity", to_link = identity, from_link = identity, variance = function(mean) 1,
    has_variance = TRUE, counts_over_time = FALSE,
    words = family_words(mean_label, mean_label, summaries = c("n", "sd")),
    checks = family_checks(check_gaussian_roles), cells = family_cells(moments_of_summaries),
    likelihood = family_likelihood(function(cells) cells$mean),
    design = family_design(
      function(level, deviate, spec) level + spec$sigma * deviate, check_gaussian_design,
      function(level) check_number(level, "baseline_level")
    )
  )
}

check_gaussian_design <- function(given) {
  refuse_design_arguments(given["overdispersion"], "Gaussian", "That is for counts: use `family = \"poisson\"`.")
}

check_gaussian_roles <- function(roles) {
  if (is.null(roles$n) && !is.null(roles$sd)) {
    stop_formula(
      "`sd` needs `n` too.",
      "Name both columns where `data` holds one row of summaries per group and period, and neither for individuals."
    )
  }
}
