# Outcomes of 0 or 1, under a logit link.

binomial_family <- function() {
  new_family(
    name = "binomial", link = "logit", to_link = stats::qlogis, from_link = stats::plogis,
    variance = function(mean) mean * (1 - mean), has_variance = FALSE, counts_over_time = FALSE,
    words = family_words(
      function(binary) "log odds of", function(binary) "share with", "with `family = \"gaussian\"`", "n"
    ),
    checks = family_checks(
      check_binomial_roles,
      two_columns = function(label, roles) if (!is.null(c(roles$n, roles$id))) stop_two_columns(label),
      not_binary = stop_not_binary, supported = check_binomial_supported
    ),
    cells = family_cells(moments_of_shares, binomial_dispersion, 0.01, logit_shrinkage, equivalent_trials),
    likelihood = family_likelihood(observed_logits, logit_variance, binomial_events, saturated_binomial, draw_logits),
    design = family_design(
      function(level, deviate, spec) as.double(stats::pnorm(deviate) < stats::plogis(level)), check_binomial_design,
      function(level) check_number(level, "baseline_level", 0, 1, open = TRUE)
    )
  )
}

observed_logits <- function(cells) {
  trials <- binomial_events(cells)
  empirical_logit(trials$mean * trials$n, trials$n) - trials$offset
}

binomial_events <- function(cells, closeness) {
  if (is.null(cells$trials)) {
    return(list(n = cells$n, mean = cells$mean, offset = 0 * cells$n, mix = 0, centre = 0))
  }
  c(cells$trials, list(mix = cells$mix, centre = 0))
}

# Weights give counts that are not whole, for which the beta density extends the binomial's.
saturated_binomial <- function(cells) {
  trials <- binomial_events(cells)
  stats::dbeta(trials$mean, trials$n * trials$mean + 1, trials$n * (1 - trials$mean) + 1, log = TRUE) - log1p(trials$n)
}

empirical_logit <- function(successes, trials) {
  log((successes + 0.5) / (trials - successes + 0.5))
}

logit_variance <- function(cells) {
  trials <- binomial_events(cells)
  1 / (trials$n * trials$mean + 0.5) + 1 / (trials$n * (1 - trials$mean) + 0.5)
}

draw_logits <- function(levels, cells, period) {
  trials <- binomial_events(cells)
  n <- pmax(round(trials$n[, period]), 1)
  offset <- trials$offset[, period]
  empirical_logit(stats::rbinom(length(levels), n, stats::plogis(levels + offset)), n) - offset
}

check_binomial_design <- function(given) {
  refuse_design_arguments(
    given[c("sigma", "skewness", "overdispersion")], "binomial",
    "Its individuals are 0 or 1. Leave that out, or use `family = \"gaussian\"`."
  )
}

check_binomial_roles <- function(roles) {
  if (!is.null(roles$sd)) {
    stop_formula(
      "`sd` has no use with `family = \"binomial\"`.", "Give the counts as `cbind(successes, failures) ~ ...`."
    )
  }
}

stop_not_binary <- function(values, label) {
  stop_data(
    paste0(
      "With `family = \"binomial\"` the outcome must be 0 or 1, but ", show_names(label), " holds ",
      show_values(sort(unique(values[values != 0 & values != 1]))), "."
    ),
    "Recode it, or give counts as `cbind(successes, failures) ~ ...`.",
    if (all(values >= 0 & values <= 1)) "If it is a proportion, name its number of trials in `weights`."
  )
}

check_binomial_supported <- function(sampler, sizes) {
  refuse_gibbs(sampler, "binomial")
  # A single 0 or 1 says nothing of the spread between groups, and the log odds then have no scale.
  if (all(sizes <= 1)) {
    stop_unsupported(
      "`family = \"binomial\"` cannot estimate an odds ratio from one individual in every group and period.",
      "Use `family = \"gaussian\"` for a risk difference. If each row stands for several individuals, give counts."
    )
  }
}
