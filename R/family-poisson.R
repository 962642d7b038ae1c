# Counts of events over time, under a log link.

poisson_family <- function() {
  new_family(
    name = "poisson", link = "log", to_link = log, from_link = exp, variance = identity,
    has_variance = FALSE, counts_over_time = TRUE,
    words = family_words(
      function(binary) "log rate of", function(binary) "rate of",
      "with `family = \"gaussian\"` and each row's rate as the outcome"
    ),
    checks = family_checks(
      check_poisson_roles,
      offset = accept, not_binary = check_event_counts,
      supported = function(sampler, sizes) refuse_gibbs(sampler, "poisson")
    ),
    cells = family_cells(dispersion = poisson_dispersion, least_dispersion = 1),
    likelihood = family_likelihood(
      observed = function(cells) empirical_log_rate(cells$n * cells$mean, cells$n),
      level_variance = function(cells) 1 / (cells$n * cells$mean + 0.5), events = poisson_events,
      saturated = function(cells) stats::dgamma(cells$n * cells$mean, cells$n * cells$mean + 1, log = TRUE),
      replicate = draw_log_rates
    ),
    design = family_design(
      draw_counts, check_poisson_design, function(level) check_number(level, "baseline_level", min = 0, open = TRUE)
    )
  )
}

empirical_log_rate <- function(events, time) {
  log((events + 0.5) / time)
}

# A Poisson count is the limit of a negative binomial, whose likelihood is that of binomial trials. Its size here is
# `closeness` times the count that the group's rate would give, and a power of it restores the Poisson's curvature.
# Its score has mean zero at the true rate whatever the size, so the approximation adds no bias.
poisson_events <- function(cells, closeness) {
  events <- replace(cells$n * cells$mean, cells$n == 0, 0)
  expected <- cells$n * (rowSums(events) + 0.5) / rowSums(cells$n)
  size <- closeness * pmax(expected, 1)
  list(
    n = (1 + expected / size) * (events + size), mean = events / (events + size), offset = log(cells$n / size),
    mix = 0, centre = empirical_log_rate(sum(events), sum(cells$n))
  )
}

draw_log_rates <- function(levels, cells, period) {
  time <- cells$n[, period]
  empirical_log_rate(stats::rpois(length(levels), pmin(time * exp(levels), 1e15)), time)
}

check_poisson_design <- function(given) {
  refuse_design_arguments(given[c("sigma", "skewness")], "Poisson", "For more variance, set `overdispersion`.")
}

draw_counts <- function(level, deviate, spec) {
  above <- stats::pnorm(deviate, lower.tail = FALSE)
  if (any(level > log(1e12))) {
    stop_formula("The design gives mean counts above a trillion.", "Its coefficients are in log rates: lower them.")
  }
  if (spec$overdispersion == 0) {
    return(stats::qpois(above, exp(level), lower.tail = FALSE))
  }
  stats::qnbinom(above, 1 / spec$overdispersion, mu = exp(level), lower.tail = FALSE)
}

check_poisson_roles <- function(roles) {
  if (!is.null(c(roles$n, roles$sd))) {
    stop_formula(
      "`n` and `sd` have no use with `family = \"poisson\"`.",
      "Give each row's total count as the outcome, and its individuals or time in `offset(log(time))`."
    )
  }
}

check_event_counts <- function(values, label) {
  wrong <- values < 0 | abs(values - round(values)) > 1e-6
  if (any(wrong)) {
    stop_data(
      paste0(
        "With `family = \"poisson\"` the outcome must be a whole number, zero or more, but ", show_names(label),
        " holds ", show_values(unique(values[wrong])), "."
      ),
      "If it is a rate, give the count itself, and add `offset(log(time))` to the formula.",
      "For an amount, such as a cost, use `family = \"quasipoisson\"`."
    )
  }
}
