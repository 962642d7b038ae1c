# Opening what an earlier release stored. Each function returns its object in today's layout.

check_fit <- function(fit, name = "fit") {
  check_class(fit, name, "hdid_fit", "`hdid_fit()`")
  if (identical(fit$format_version, 1L)) {
    return(upgrade_fit(fit))
  }
  check_fit_format(fit, fit_format_version)
}

check_fit_format <- function(fit, latest) {
  if (!identical(fit$format_version, latest)) {
    stop_hdid(
      paste0(
        "This fit has format version ", show_object(fit$format_version),
        ", and this version of hdid reads versions up to ", latest, "."
      ),
      "Update hdid to the version that made the fit, or a later one.",
      class = "hdid_error_format"
    )
  }
  fit
}

upgrade_fit <- function(fit) {
  groups <- c(fit$groups[c("baseline", "change")], list(sampling_sd = fit$groups$noise_sd))
  new_fit(
    fit$call, upgrade_problem(fit$data), fit$method, upgrade_prior(fit$prior), fit$settings, fit$draws,
    fit$parameters, fit$inclusion, groups, fit$diagnostics, fit$notes, fit$package_version
  )
}

# Summaries and sensitivity analyses hold a problem but no version, so its layout must tell.
upgrade_problem <- function(old) {
  if (!is.null(old[["cells"]])) {
    return(old)
  }
  moments <- function(before, after) Map(cbind, before, after, deparse.level = 0)
  all <- moments(old$before, old$after)
  matched <- old$matched
  new_problem(
    old$outcome, old$family, do.call(new_roles, old$recipe$roles),
    new_cells(old$groups, old$periods, all$n, all$mean, all$ss, old$binary_outcome),
    if (!is.null(matched)) new_matched(moments(matched$before_only, matched$after_only), matched$pairs),
    old[["treatment"]], old$treatments, old$x, old$column_term, old$terms,
    stats::setNames(old$dropped_twins, old$dropped_terms),
    do.call(new_recipe, old$recipe[intersect(names(formals(new_recipe)), names(old$recipe))], quote = TRUE), old$notes
  )
}

with_current_problem <- function(x) {
  replace(x, "data", list(upgrade_problem(x$data)))
}
