#' @rdname loo.hdid_fit
#' @method log_lik hdid_model
#' @exportS3Method rstantools::log_lik hdid_model
log_lik.hdid_model <- function(object, ...) { # nolint: object_name_linter.
  check_foreign_dots(...)
  group_log_lik(check_not_imputed(check_fit(object, "object")))
}

check_not_imputed <- function(fit) {
  if (!is.null(fit$data$imputations)) {
    stop_unsupported(
      "This fit pools several imputed data sets, so there is no one set of outcomes to predict.",
      "Fit each completed data set by itself, and check or compare those fits."
    )
  }
  fit
}

group_log_lik <- function(fit, cores = 1) {
  scoring <- engine_of(fit$data)$scoring
  structure(scoring$log_lik(fit, cores), dimnames = list(NULL, scored_names(fit$data, scoring$groups(fit))))
}

# Those of these groups, or of their clusters.
scored_names <- function(data, groups) {
  group_names((if (is.null(cluster_labels(data))) data$cells$groups else cluster_labels(data))[groups])
}

# What makes a log probability of each cell's trials_kernel().
events_constant <- function(data, cells, trials) {
  entropy <- function(share) ifelse(share > 0, share * log(share), 0)
  family_of(data)$likelihood$saturated(cells) - trials$n * (entropy(trials$mean) + entropy(1 - trials$mean))
}
