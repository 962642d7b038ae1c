# Checks a design and expands it into what the simulator reads. This runs at each
# use, so a design that was edited by hand is honoured or refused, never half read.

most_simulated_groups <- 1e6
most_simulated_covariates <- 2000

# The fields of a design, which are the arguments of hdid_design() and are explained there.
design_fields <- c(
  "groups", "size", "effect", "exposure", "baseline", "change", "tau_baseline", "tau_change", "sigma", "treatment",
  "baseline_effect", "baseline_level", "trend", "covariate_correlation", "treatment_correlation", "overlap",
  "correlation", "family", "skewness", "effect_sd", "treated_share", "periods", "adoption", "randomised",
  "effect_growth", "tau_passing", "overdispersion", "casemix", "casemix_drift", "assignment", "assignment_strength",
  "clusters", "tau_cluster", "by_cluster"
)

# A design from an earlier version lacks some of these.
later_design_fields <- c(
  list(skewness = 0, effect_sd = 0, treated_share = NULL), two_period_fields,
  list(tau_passing = 0, overdispersion = 0, casemix = 0, casemix_drift = 0), random_assignment_fields,
  unclustered_fields
)

with_later_fields <- function(design) {
  absent <- setdiff(names(later_design_fields), names(design))
  replace(design, absent, later_design_fields[absent])
}

design_spec <- function(design) {
  check_class(design, "design", "hdid_design", "`hdid_design()`")
  unknown <- setdiff(names(design), design_fields)
  if (length(unknown) > 0) {
    stop_design(paste0("A design has no ", show_names(unknown), "."), suggest_nearest(unknown[[1]], design_fields))
  }
  design <- with_later_fields(design)
  outcome <- outcome_spec(design)
  treatments <- treatment_spec(design)
  count <- length(treatments$effect)
  sizes <- size_spec(design, count)
  treatments$treated_groups <- treated_groups(design$treated_share, treatments$binary, length(sizes$size_before))
  spec <- c(sizes, treatments, covariate_spec(design, count), outcome)
  spec <- c(spec, list(panel = panel_spec(design, spec)))
  c(spec, assignment_spec(design, spec))
}

outcome_spec <- function(design) {
  family <- family_of(design)
  level <- design$baseline_level
  spec <- list(
    baseline_intercept = if (is.null(level)) 0 else family$to_link(family$design$check_level(level)),
    change_intercept = check_number(design$trend, "trend"),
    tau_baseline = check_number(design$tau_baseline, "tau_baseline", min = 0),
    tau_change = check_number(design$tau_change, "tau_change", min = 0),
    tau_passing = check_number(design$tau_passing, "tau_passing", min = 0),
    sigma = check_number(design$sigma, "sigma", min = 0, open = TRUE),
    correlation = check_number(design$correlation, "correlation", -1, 1, open = TRUE),
    overdispersion = check_number(design$overdispersion, "overdispersion", min = 0),
    casemix = check_number(design$casemix, "casemix"),
    casemix_drift = check_number(design$casemix_drift, "casemix_drift"),
    family = family$name
  )
  check_number(design$overlap, "overlap", 0, 1)
  skewness <- check_number(design$skewness, "skewness", -100, 100)
  family$design$check(c(sigma = spec$sigma != 1, skewness = skewness != 0, overdispersion = spec$overdispersion != 0))
  spec[c("log_sd", "correlation")] <- lognormal_shape(skewness, spec$correlation)
  spec
}

# The sd of the logarithm that gives this skewness, and the correlation of the logarithms that gives this correlation.
lognormal_shape <- function(skewness, correlation) {
  # With v the squared coefficient of variation, the skewness is (v + 3) sqrt(v).
  variation <- (2 * sinh(asinh(skewness / 2) / 3))^2
  if (variation == 0) {
    return(list(0, correlation))
  }
  lowest <- -1 / (1 + variation)
  if (correlation <= lowest) {
    stop_argument("correlation", paste("above", format(lowest, digits = 3), "with this `skewness`"), correlation)
  }
  list(sign(skewness) * sqrt(log1p(variation)), log1p(correlation * variation) / log1p(variation))
}

size_spec <- function(design, treatments) {
  groups <- check_count(design$groups, "groups", min = fewest_groups(treatments), max = most_simulated_groups)
  size <- if (is.list(design$size)) design$size else list(before = design$size, after = design$size)
  if (length(size) != 2 || !setequal(names(size), c("before", "after"))) {
    stop_argument("size", "numbers, or `list(before = , after = )`", size)
  }
  before <- check_sizes(size[["before"]], groups)
  after <- check_sizes(size[["after"]], groups)
  both <- floor(design$overlap * pmin(before, after) + 0.5)
  if (design$overlap > 0 && all(both == 0)) {
    stop_design(
      paste0("`overlap` of ", show_values(design$overlap), " rounds to nobody in every group."),
      "Raise `overlap` or `size`, or set `overlap = 0`."
    )
  }
  list(size_before = before, size_after = after, size_both = both)
}

check_sizes <- function(size, groups) {
  size <- check_numbers(
    size, "size", groups, "group",
    "For sizes that differ between the periods, use `size = list(before = , after = )`."
  )
  wrong <- size != round(size) | size < 1 | size > 1e8
  if (any(wrong)) {
    stop_argument("size", "whole numbers from 1 to 100 million", unique(size[wrong]))
  }
  size
}

covariate_spec <- function(design, treatments) {
  count <- max(NROW(design$exposure), length(design$baseline), length(design$change))
  if (count > most_simulated_covariates) {
    stop_design(paste0(
      "The design has ", count_of(count, "covariate"), "; the limit is ", show_count(most_simulated_covariates), "."
    ))
  }
  check_covariate_names(design)
  list(
    exposure = exposure_matrix(design$exposure, count, treatments),
    baseline = check_coefficients(design$baseline, "baseline", count),
    change = check_coefficients(design$change, "change", count),
    covariate_root = correlation_root(design$covariate_correlation, "covariate_correlation", count, "covariate")
  )
}

# Coefficients are matched by position too.
check_covariate_names <- function(design) {
  exposure <- if (is.matrix(design$exposure)) rownames(design$exposure) else names(design$exposure)
  given <- list(exposure = exposure, baseline = names(design$baseline), change = names(design$change))
  for (name in names(given)) {
    if (!is.null(given[[name]]) && !identical(given[[name]], sprintf("x%d", seq_along(given[[name]])))) {
      stop_design(
        paste0("`", name, "` is named ", show_values(given[[name]]), ", but covariates are x1, x2 and so on."),
        "Give the coefficients in the covariates' order, without names; `unname()` removes them."
      )
    }
  }
}

check_coefficients <- function(x, name, count) {
  check_numbers(
    if (is.null(x)) numeric() else x, name, count, "covariate",
    "`exposure`, `baseline` and `change` describe the same covariates: to change their number, give all three."
  )
}

exposure_matrix <- function(exposure, count, treatments) {
  if (!is.matrix(exposure)) {
    return(matrix(check_coefficients(exposure, "exposure", count), count, treatments))
  }
  if (nrow(exposure) != count || ncol(exposure) != treatments) {
    stop_design(
      paste0("`exposure` has ", count_of(nrow(exposure), "row"), " and ", count_of(ncol(exposure), "column"), "."),
      paste0("It needs a row for each covariate (", count, ") and a column for each `effect` (", treatments, ").")
    )
  }
  matrix(check_coefficients(c(exposure), "exposure", length(exposure)), count, treatments)
}

covariate_names <- function(spec) {
  sprintf("x%d", seq_along(spec$change))
}

simulated_terms <- function(spec) {
  data.frame(term = covariate_names(spec), keep = logical(length(spec$change)))
}

has_casemix <- function(spec) {
  spec$casemix != 0 || spec$casemix_drift != 0
}

# Whether replications must be fitted from their individuals' rows. Rust takes the others straight to their cells.
needs_rows <- function(spec) {
  family <- family_of(spec)
  repeats_events <- !family$has_variance && any(spec$size_both > 0)
  any(
    is_panel_spec(spec), has_casemix(spec), family$counts_over_time, repeats_events, is_chosen(spec),
    spec$tau_passing > 0
  )
}

casemix_shift <- function(spec, severity) {
  if (has_casemix(spec)) spec$casemix * severity else 0
}
