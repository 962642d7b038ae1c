# The families: all that differs between them. Other files ask a family, and never compare its name.

family_makers <- function() {
  list(gaussian = gaussian_family, binomial = binomial_family)
}

# `x` is a problem or a design.
family_of <- function(x) {
  makers <- family_makers()
  makers[[check_choice(x$family, "family", names(makers))]]()
}

# As for glm(), it may be a name, or a family function or object.
check_family <- function(family) {
  makers <- family_makers()
  if (any(vapply(mget(names(makers), asNamespace("stats")), identical, NA, family))) {
    family <- family()
  }
  if (!inherits(family, "family")) {
    return(family_of(list(family = family)))
  }
  links <- vapply(makers, function(make) make()$link, "")
  if (!identical(unname(links[family$family]), family$link)) {
    offered <- enumerate(paste(names(links), "with the", links, "link"), last = "or")
    stop_argument("family", offered, paste(family$family, family$link))
  }
  family_of(family)
}

gaussian_family <- function() {
  new_family(
    name = "gaussian", link = "identity", to_link = identity, from_link = identity, has_variance = TRUE,
    modelled = function(binary) if (binary) "share with" else "mean",
    measures = function(binary) c(effect = if (binary) "risk difference" else "difference in mean change"),
    panel_measures = function(binary) c(effect = if (binary) "risk difference" else "difference in means"),
    ratio = NULL, difference = NULL,
    observed = function(cells) cells$mean,
    change_variance = function(fit) fit$groups$sampling_sd^2,
    replicate_changes = function(fit, draw) {
      change <- draw("change")
      change + fit$groups$sampling_sd * stats::rnorm(length(change))
    },
    aggregate_moments = moments_of_summaries,
    check_roles = check_gaussian_roles,
    check_two_columns = function(label, roles) stop_two_columns(label),
    draw_outcomes = function(level, deviate, sigma) level + sigma * deviate,
    check_not_binary = accept, check_supported = accept, check_design = accept,
    check_level = function(level) check_number(level, "baseline_level"),
    matching_remedy = NULL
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

binomial_family <- function() {
  new_family(
    name = "binomial", link = "logit", to_link = stats::qlogis, from_link = stats::plogis, has_variance = FALSE,
    modelled = function(binary) "log odds of",
    measures = function(binary) {
      c(odds_ratio = "odds ratio", risk_difference = "average risk difference", effect = "log odds ratio")
    },
    panel_measures = function(binary) {
      c(effect = "risk difference", ratio = "risk ratio", log_odds_ratio = "log odds ratio")
    },
    ratio = "odds_ratio", difference = "risk_difference",
    observed = function(cells) empirical_logit(cells$mean * cells$n, cells$n),
    change_variance = function(fit) {
      cells <- fit$data$cells
      variance <- 1 / (cells$n * cells$mean + 0.5) + 1 / (cells$n * (1 - cells$mean) + 0.5)
      variance[, 1] + variance[, 2]
    },
    replicate_changes = replicate_logit_changes,
    aggregate_moments = moments_of_shares,
    check_roles = check_binomial_roles,
    check_two_columns = function(label, roles) if (!is.null(c(roles$n, roles$id))) stop_two_columns(label),
    check_not_binary = stop_not_binary, check_supported = check_binomial_supported,
    draw_outcomes = function(level, deviate, sigma) as.double(stats::pnorm(deviate) < stats::plogis(level)),
    check_design = check_binomial_design,
    check_level = function(level) check_number(level, "baseline_level", 0, 1, open = TRUE),
    matching_remedy = "with `family = \"gaussian\"`"
  )
}

empirical_logit <- function(successes, trials) {
  log((successes + 0.5) / (trials - successes + 0.5))
}

replicate_logit_changes <- function(fit, draw) {
  change <- draw("change")
  baseline <- draw("baseline")
  trials <- fit$data$cells$n
  observe <- function(logit, trials) empirical_logit(stats::rbinom(length(logit), trials, stats::plogis(logit)), trials)
  matrix(observe(baseline + change, trials[, 2]) - observe(baseline, trials[, 1]), nrow(change))
}

check_binomial_roles <- function(roles) {
  if (!is.null(roles$sd)) {
    stop_formula(
      "`sd` has no use with `family = \"binomial\"`.", "Give the counts as `cbind(successes, failures) ~ ...`."
    )
  }
}

stop_two_columns <- function(label) {
  stop_formula(
    paste0("The outcome ", show_names(label), " has two columns, which stand for successes and failures."),
    "Use them with `family = \"binomial\"`, and without `n` or `id`. Fit different outcomes one at a time."
  )
}

stop_not_binary <- function(values, label) {
  stop_data(
    paste0(
      "With `family = \"binomial\"` the outcome must be 0 or 1, but ", show_names(label), " holds ",
      show_values(sort(unique(values[values != 0 & values != 1]))), "."
    ),
    "Recode it, or give counts as `cbind(successes, failures) ~ ...`."
  )
}

check_binomial_supported <- function(sampler, matched, sizes) {
  if (matched) {
    stop_unsupported(
      "Individuals seen in both periods (`id`) cannot be modelled with `family = \"binomial\"`.",
      "Use `family = \"gaussian\"` with `id` for a risk difference, or leave out `id` for a cautious odds ratio."
    )
  }
  if (sampler == "gibbs") {
    stop_unsupported(
      "`sampler = \"gibbs\"` is the paper's sampler, which does not cover `family = \"binomial\"`.",
      "Use `sampler = \"collapsed\"`."
    )
  }
  # A single 0 or 1 says nothing of the spread between groups, and the log odds then have no scale.
  if (all(sizes <= 1)) {
    stop_unsupported(
      "`family = \"binomial\"` cannot estimate an odds ratio from one individual in every group and period.",
      "Use `family = \"gaussian\"` for a risk difference. If each row stands for several individuals, give counts."
    )
  }
}

check_binomial_design <- function(given) {
  if (any(given)) {
    stop_formula(
      paste0("A binomial design cannot have ", show_names(names(which(given)), last = "or"), "."),
      "Its individuals are independent and 0 or 1. Leave that out, or use `family = \"gaussian\"`."
    )
  }
}
