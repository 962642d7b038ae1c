# A study, as it is stored.

# Earlier versions have no `assignment` among their settings, and otherwise differ only in their design and prior,
# which with_later_fields() and upgrade_prior() read.
study_format_version <- 3L

# design           From hdid_design().
# methods          A named list from new_method().
# prior            From new_prior().
# settings         The `sampler`, `draws`, `warmup`, `seed` and `assignment` of every fit and, once it has run, `reps`.
#                  A panel's has the kind of `effect` too.
# values           An array of figures by methods by replications. The figures are the effects' means, then their sds,
#                  lower limits and upper limits, and then the terms' probabilities for change, baseline and exposure.
#                  A panel's end with the replication's true effect.
# failure          A matrix of methods by replications: why the fit failed, or "".
# collapsed        Likewise: whether a tau collapsed.
# package_version  The version of hdid that ran it.
# The three results are NULL until it has run.
new_study <- function(design, methods, prior, settings, values = NULL, failure = NULL, collapsed = NULL,
                      package_version = hdid_version()) {
  shape <- if (!is.null(values)) c(length(methods), settings$reps)
  check_fields(
    "study", rlang::is_named(methods), inherits(prior, "hdid_prior"), identical(dim(values)[-1], shape),
    identical(dim(failure), shape), identical(dim(collapsed), shape)
  )
  study <- list(
    format_version = study_format_version, package_version = package_version, design = design, methods = methods,
    prior = prior, settings = settings, values = values, failure = failure, collapsed = collapsed
  )
  structure(study, class = "hdid_study")
}

# What one fit leaves behind: four figures a treatment and three a covariate, and in a panel the true effect.
count_values <- function(spec) {
  4 * length(spec$effect) + 3 * length(spec$change) + is_panel_spec(spec)
}

check_study <- function(study) {
  check_class(study, "study", "hdid_study", "`hdid_study()`")
  if (!is_number(study$format_version) || study$format_version > study_format_version) {
    stop_hdid(
      paste0("This study has format version ", show_object(study$format_version), ", which this hdid cannot read."),
      "Update hdid, or run the study again.",
      class = "hdid_error_format"
    )
  }
  study
}
