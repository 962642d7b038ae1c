# Studies that cannot be run, refused before any replication.

check_study_limits <- function(study, job, reps) {
  if (is_panel_spec(job$spec)) {
    check_panel_study(study, job$spec)
  }
  sizes <- c(job$spec$size_before, job$spec$size_after)
  check_supported(study$prior, study$settings$sampler, family_of(job$spec), any(job$spec$size_both > 0), sizes)
  check_sizes_suit_prior(job$spec, study$prior)
  check_unselected_covariates(job$methods)
  check_study_memory(job, reps)
}

check_sizes_suit_prior <- function(spec, prior) {
  single <- c(spec$size_before, spec$size_after) == 1
  if (!prior$proper && family_of(spec)$has_variance && any(single) && !all(single)) {
    stop_hdid(
      "The paper's prior has no posterior where a group has one individual in a period, as in this design's `size`.",
      "Use `prior = hdid_prior()`, which handles such groups.",
      class = "hdid_error_unsupported"
    )
  }
}

check_unselected_covariates <- function(methods) {
  unselected <- vapply(methods, most_unselected, 0)
  if (any(unselected > most_unselected_columns)) {
    stop_hdid(
      paste0(
        "Method ", show_values(names(which.max(unselected))), " has ", count_of(max(unselected), "covariate"),
        " without selection, and the limit is ", show_count(most_unselected_columns), "."
      ),
      "Use fewer covariates, or `methods` that select them.",
      class = "hdid_error_limit"
    )
  }
}

check_study_memory <- function(job, reps) {
  copies <- 3
  check_simulation_memory(
    copies * 8 * (count_values(job$spec) + 2) * length(job$methods) * reps,
    "The results of this study", "Lower `reps`, or study fewer `methods` at a time."
  )
  check_replication_memory(job$spec)
}

check_replication_memory <- function(spec) {
  columns <- length(spec$change) + length(spec$effect) + 1
  check_simulation_memory(
    8 * (4 * count_rows(spec) + 4 * length(spec$size_before) * columns + 16 * columns^2),
    "One replication", "Lower the design's `groups` or `size`, or its number of covariates."
  )
}
