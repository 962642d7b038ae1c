# A design in words.

#' @export
print.hdid_design <- function(x, ...) {
  check_foreign_dots(...)
  spec <- design_spec(x)
  writeLines(c("Design for simulated data", describe_design(x, spec)))
  if (length(spec$change) > 0) {
    writeLines(c("", "Coefficients of the covariates:"))
    print(design_coefficients(x, spec), digits = 3)
  }
  invisible(x)
}

describe_design <- function(design, spec = design_spec(design)) {
  seen <- if (is_panel_spec(spec)) "always" else "twice"
  lines <- c(
    Groups = describe_sizes(spec),
    Clusters = if (!is.null(spec$panel[["cluster"]])) {
      paste0(max(spec$panel$cluster), ", with tau_cluster ", show_figure(spec$panel$tau_cluster))
    },
    Periods = if (is_panel_spec(spec)) describe_adoption(spec$panel),
    Overlap = if (any(spec$size_both > 0)) {
      paste0(show_figure(100 * design$overlap), "% seen ", seen, ", with correlation ", show_figure(design$correlation))
    },
    stats::setNames(describe_treatments(design, spec), rep("Treatment", length(spec$effect))),
    `Chosen by` = if (is_chosen(spec)) describe_assignment(spec),
    Covariates = paste0(length(spec$change), describe_correlation(design$covariate_correlation)),
    Outcome = paste0(describe_outcome(spec), if (spec$log_sd != 0) paste(", skewness", show_figure(design$skewness))),
    `Case mix` = if (has_casemix(spec)) {
      paste0(
        "each sd of severity adds ", show_figure(spec$casemix), "; treatment adds ", show_figure(spec$casemix_drift),
        " to the severity of new individuals"
      )
    },
    Spread = paste0(
      "tau_baseline ", show_figure(spec$tau_baseline), ", tau_change ", show_figure(spec$tau_change),
      if (is_panel_spec(spec) || spec$tau_passing > 0) paste(", tau_passing", show_figure(spec$tau_passing)),
      if (family_of(spec)$has_variance) paste0(", sigma ", show_figure(spec$sigma)),
      if (spec$overdispersion > 0) paste0(", overdispersion ", show_figure(spec$overdispersion))
    )
  )
  paste(format(paste0(names(lines), ":")), lines)
}

show_figure <- function(x) {
  vapply(x, format, "", digits = 4)
}

describe_adoption <- function(panel) {
  cohorts <- table(panel$onsets)
  never <- sum(is.na(panel$onsets))
  adopting <- c(paste(cohorts, "in period", names(cohorts)), if (never > 0) paste(never, "never"))
  who <- if (isTRUE(panel[["by_cluster"]])) "; clusters adopt" else "; groups adopt"
  paste0(panel$periods, who, if (panel$randomised) " in random order", ": ", enumerate(adopting, 6))
}

describe_assignment <- function(spec) {
  latest <- if (is_panel_spec(spec)) "mean in the period before adoption" else "mean before"
  strength <- unique(spec$assignment_strength)
  paste0(
    spec$assignment, ": ", if (spec$assignment == "traits") "the lasting baseline" else paste("the observed", latest),
    ", with strength ", enumerate(show_figure(if (length(strength) > 1) spec$assignment_strength else strength)),
    if (all(strength > 0)) " (high first)" else if (all(strength < 0)) " (low first)"
  )
}

describe_sizes <- function(spec) {
  span <- function(size) paste(show_count(unique(range(size))), collapse = " to ")
  sizes <- if (identical(spec$size_before, spec$size_after)) {
    paste(span(spec$size_before), "in each period")
  } else {
    paste(span(spec$size_before), "before and", span(spec$size_after), "after")
  }
  paste0(show_count(length(spec$size_before)), ", of size ", sizes)
}

describe_treatments <- function(design, spec) {
  paste0(
    if (!identical(design_treatments(design), "treatment")) paste0(design_treatments(design), ", "),
    ifelse(spec$binary, "binary", "continuous"),
    ifelse(is.na(spec$treated_groups), "", paste0(" (", show_count(spec$treated_groups), " treated)")),
    ", effect ", show_figure(spec$effect),
    ifelse(spec$effect_sd > 0, paste0(" (sd ", show_figure(spec$effect_sd), " between groups)"), ""),
    if (isTRUE(spec$panel$effect_growth != 0)) paste(", growing by", show_figure(spec$panel$effect_growth), "a period"),
    ifelse(spec$baseline_effect != 0, paste(", baseline effect", show_figure(spec$baseline_effect)), ""),
    describe_correlation(design$treatment_correlation)
  )
}

describe_correlation <- function(x) {
  if (is.matrix(x)) ", with a correlation matrix" else if (x != 0) paste(", with correlation", show_figure(x))
}

describe_outcome <- function(spec) {
  family <- family_of(spec)
  measures <- sub("ratio", "ratios", link_estimand(spec, "fit")$measure)
  paste0(
    family$name, if (family$link != "identity") paste0(" (effects are ", measures, ")"),
    ", baseline level ", show_figure(family$from_link(spec$baseline_intercept)),
    ", trend ", show_figure(spec$change_intercept)
  )
}

design_coefficients <- function(design, spec) {
  exposure <- if (length(spec$effect) == 1) "exposure" else paste0("exposure (", design_treatments(design), ")")
  table <- rbind(t(spec$exposure) * !isTRUE(spec$panel$randomised), spec$baseline, spec$change)
  dimnames(table) <- list(c(exposure, "baseline", "change"), covariate_names(spec))
  table
}
