# Amounts that are zero or more, such as costs, under a log link. A cell's total over its dispersion has the mean and
# the variance of a Poisson count, whatever the currency, and that count is what the samplers see.

quasipoisson_family <- function() {
  new_family(
    name = "quasipoisson", link = "log", to_link = log, from_link = exp, variance = identity,
    has_variance = FALSE, counts_over_time = TRUE, sampled_as = "poisson",
    words = family_words(
      function(binary) "log mean", function(binary) "mean", "with `family = \"gaussian\"`", c("n", "sd")
    ),
    checks = family_checks(
      check_quasipoisson_roles,
      offset = accept, not_binary = check_amounts,
      supported = function(sampler, sizes) refuse_gibbs(sampler, "quasipoisson")
    ),
    cells = family_cells(moments_of_amounts, amount_dispersion, unit = amount_unit),
    likelihood = replace(poisson_family()$likelihood, "relative_variance", list(variances_by_mean)),
    design = family_design(
      draw_amounts, check_quasipoisson_design, function(level) check_number(level, "baseline_level", 0, open = TRUE)
    )
  )
}

variances_by_mean <- function(means, pooled) {
  ifelse(pooled > 0, means / pooled, 1)
}

check_quasipoisson_roles <- function(roles) {
  if (is.null(roles$n) != is.null(roles$sd)) {
    stop_formula(
      "With `family = \"quasipoisson\"`, `n` and `sd` must be given together.",
      "Name both where each row holds a mean, and neither for individuals.",
      "Without an sd, give each row's total as the outcome, and its individuals in `offset(log(people))`."
    )
  }
}

check_amounts <- function(values, label) {
  if (any(values < 0)) {
    stop_data(
      paste0(
        "With `family = \"quasipoisson\"` the outcome must be zero or more, but ", show_names(label), " holds ",
        show_values(unique(values[values < 0])), "."
      ),
      "If these are refunds, add up each individual's amounts in a period first. Or use `family = \"gaussian\"`."
    )
  }
}

moments_of_amounts <- function(summary, index, outcome) {
  if (!is.null(outcome$time)) {
    stop_formula(
      "An offset cannot be combined with `n` and `sd`.",
      "Give the mean and sd of the amounts for one unit of time, or give the individuals' rows."
    )
  }
  check_amounts(take_rows(outcome$value, index$rows), outcome$label)
  refuse_values(
    outcome$sd, outcome$sd > 0 & outcome$value == 0, index, index$roles$sd,
    paste("zero where the mean,", show_names(outcome$label), "is zero"), "Correct those rows."
  )
  moments_of_summaries(summary, index, outcome)
}

check_quasipoisson_design <- function(given) {
  refuse_design_arguments(given[c("sigma", "skewness")], "quasi-Poisson", "Its spread is set by `overdispersion`.")
  if (!given[["overdispersion"]]) {
    stop_formula(
      "A quasi-Poisson design needs an `overdispersion` above zero.",
      "It is the square of the individuals' sd over their mean, and is often 2 to 10 for costs."
    )
  }
}

draw_amounts <- function(level, deviate, spec) {
  above <- stats::pnorm(deviate, lower.tail = FALSE)
  exp(level) * spec$overdispersion * stats::qgamma(above, 1 / spec$overdispersion, lower.tail = FALSE)
}
