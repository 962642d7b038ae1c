# What went wrong in a study: warned of when it ends, and printed with it.

warn_about_fits <- function(study) {
  problems <- study_problems(study)
  for (kind in names(problems)) {
    warn_hdid(problems[[kind]][[1]], problems[[kind]][-1], class = paste0("hdid_warning_", kind))
  }
}

# Each is a statement, followed by lines of detail and remedy.
study_problems <- function(study) {
  failed <- study$failure != ""
  collapsed <- study$collapsed & !failed
  Filter(length, list(
    failed = if (any(failed)) describe_failures(study, failed),
    collapsed = if (any(collapsed)) describe_collapses(study, collapsed),
    saturated = describe_saturation(study)
  ))
}

describe_collapses <- function(study, collapsed) {
  c(
    paste0("A tau collapsed to zero in ", count_fits(study, collapsed), ". They are included in the figures."),
    "Their intervals are too narrow. The paper's prior allows this; `hdid_prior()` does not."
  )
}

describe_saturation <- function(study) {
  unselected <- vapply(study_job(study)$methods, function(method) count_unselected(method$change), 0)
  saturated <- 1 + length(study$design$effect) + unselected >= study$design$groups
  if (any(saturated) && is.null(study$design$adoption)) {
    c(
      paste0(
        "The change model of ", show_values(names(study$methods)[saturated]), " has at least as many coefficients ",
      "without selection as the design has groups (", study$design$groups, "), so its intervals reflect the prior and ",
        "not the data."
      ),
      "Use more `groups`, fewer covariates, or `methods` that select them."
    )
  }
}

describe_failures <- function(study, failed) {
  counts <- utils::head(sort(table(study$failure[failed]), decreasing = TRUE), 3)
  c(
    paste0("There was no result from ", count_fits(study, failed), ". The figures leave them out."),
    paste0(vapply(counts, count_of, "", "fit"), ": ", names(counts)),
    "`as.data.frame()` gives each one's reason.",
    paste0(
      "For the data of the first: `hdid_simulate(design, seed = ", study$settings$seed,
      ", replication = ", min(col(failed)[failed]), ")`."
    )
  )
}

# "3 of 200 fits (full 2, null 1)".
count_fits <- function(study, marked) {
  counts <- rowSums(marked)
  by_method <- paste(names(study$methods), show_count(counts))[counts > 0]
  paste0(show_count(sum(marked)), " of ", count_of(length(marked), "fit"), " (", paste(by_method, collapse = ", "), ")")
}
