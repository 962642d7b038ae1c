# Opening what an earlier release stored. Each function returns its object in today's layout.

# The boundary of every verb. `classes` are the kinds of fit that it takes.
check_fit <- function(fit, name = "fit", classes = c("hdid_fit", "hdid_panel")) {
  check_class(fit, name, classes, enumerate(paste0("`", classes, "()`"), last = "or"))
  engine <- engine_of(fit$data)
  if (!is_number(fit$format_version) || !fit$format_version %in% seq_len(engine$format)) {
    stop_hdid(
      paste0(
        "This fit has format version ", show_object(fit$format_version),
        ", and this version of hdid reads versions up to ", engine$format, "."
      ),
      "Update hdid to the version that made the fit, or a later one.",
      class = "hdid_error_format"
    )
  }
  if (fit$format_version == engine$format) {
    return(fit)
  }
  old <- list(hdid_fit = upgrade_fit, hdid_panel = upgrade_panel)[[engine$class]](fit)
  new_model(
    fit$call, old$data, new_plan(fit$method, upgrade_prior(fit$prior), fit$settings), fit$draws, fit$parameters,
    fit$inclusion, old$own, fit$diagnostics, fit$notes, fit$package_version
  )
}

# Each gives the `data` and the `own` fields of new_model(). Before version 3 a fit had one kind of second estimate.
upgrade_fit <- function(fit) {
  sampling_sd <- fit$groups[[if (fit$format_version == 1) "noise_sd" else "sampling_sd"]]
  groups <- c(fit$groups[c("baseline", "change")], list(sampling_sd = sampling_sd))
  own <- list(groups = groups, second = if (!is.null(fit[["double"]])) fit["double"])
  list(data = with_assignment(upgrade_problem(fit$data), "traits"), own = own)
}

upgrade_panel <- function(fit) {
  own <- list(posterior = upgrade_posterior(fit$posterior), position = fit$position)
  list(data = upgrade_design(fit$data), own = own)
}

# Version 1 took trends to be parallel.
upgrade_design <- function(data) {
  data[c("assignment", "trends")] <- list(if (data$randomised) "unknown" else "traits", FALSE)
  if (is.list(data$imputations)) {
    data$imputations <- lapply(data$imputations, upgrade_design)
  }
  data
}

upgrade_posterior <- function(posterior) {
  names(posterior)[names(posterior) == "roles"] <- "status"
  posterior$data <- upgrade_design(posterior$data)
  if (!is.null(posterior$completed)) {
    posterior$completed <- lapply(posterior$completed, upgrade_posterior)
  }
  posterior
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
