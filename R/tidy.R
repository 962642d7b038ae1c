#' @importFrom generics tidy
#' @export
generics::tidy

#' A fit's estimates as a data frame
#'
#' `tidy()` gives a row for each quantity, starting with the effect, which `vignette("hdid")` defines. `glance()`
#' describes the fit in one row.
#'
#' @section Components:
#' * `"effect"`. For events, two periods add its `"odds_ratio"` or `"rate_ratio"`, and the average
#'   `"risk_difference"` or `"rate_difference"`. A panel adds its `"ratio"` and, unless it is flexible,
#'   `"log_odds_ratio"` or `"log_rate_ratio"`.
#' * `"common"`: the mean of a panel's exposure or constant effect in the population of groups.
#' * `"change"`, `"baseline"`, `"exposure"` and `"casemix"`: the coefficients, on the scale of the link. In a panel,
#'   a fixed covariate's is how much its influence changes over the study.
#' * `"tau"` and `"shape"`: the unexplained variation between groups.
#' * On request: any other scale of [hdid_effects()], and the second estimates `"double"`, `"outcomes"` and
#'   `"traits"`.
#'
#' @section How a panel's groups drift:
#' `tau_step` is the standard deviation of the true changes between periods. The data seldom separate its three
#' parts: changes that last (`tau_walk`, with `momentum`), changes that fade (`tau_passing`, with correlation
#' `rho`), and trends that some groups follow more than others (`tau_course`). `tau_cluster` is the same for
#' clusters.
#'
#' `tau_effect` and `tau_level` are the spread of the groups' effects and first levels, and `tau_noise` is the
#' sampling error at the median `n`. `tail_df` is small if some groups are much more erratic than others.
#' `break_rate` and `wild_rate` are the shares of groups with one lasting jump, and with one wild cell.
#'
#' @param x A fit.
#' @param conf.int,conf.level `TRUE` to give intervals, and a number: their probability.
#' @param component `NULL`, or a character vector of components.
#' @param exponentiate `TRUE` to exponentiate the estimates and limits that are on the scale of the link.
#' @param effects `NULL` or `"all"` for every row, `"fixed"` for those of `coef()`, or `"ran_pars"` for the taus.
#' @param ... See [hdid-neighbours].
#' @return A data frame of `term`, `estimate`, `std.error` (the posterior standard deviation), `conf.low`,
#'   `conf.high` and `component`. In `glance()`, `n_change` is the change model's expected number of terms,
#'   `n_treated` includes groups that the effect leaves out, and `rhat`, `ess_bulk` and `ess_tail` are the worst
#'   among the effects, taus and inclusion indicators.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ ivd, pcmh, "clinic", "year", "score", seed = 1)
#' tidy(fit)
#' glance(fit)
#' @name tidy.hdid_fit
#' @aliases tidy.hdid_panel glance.hdid_fit
#' @order 1
#' @export
tidy.hdid_model <- function(x, conf.int = TRUE, conf.level = 0.95, # nolint: object_name_linter.
                            component = NULL, exponentiate = FALSE, effects = NULL, ...) {
  check_foreign_dots(...)
  fit <- check_fit(x, "x")
  level <- check_level(conf.level, "conf.level")
  others <- c(
    variables_of(fit, "common"), setdiff(coefficients_of(fit, "change"), variables_of(fit, "effect")),
    variables_of(fit, c("baseline", "exposure", "tau", "shape"))
  )
  table <- rbind(effect_table(fit, level), estimate_table(fit, others, level), casemix_table(fit$data, level))
  table <- rows_of_effects(rbind(table, requested_rows(fit, setdiff(component, table$component), level)), effects)
  if (check_flag(exponentiate, "exponentiate")) {
    logged <- logged_components(fit)
    check_not_mixed_scales(logged, effects)
    table <- exponentiate_rows(table, table$component %in% logged)
  }
  if (!is.null(component)) {
    table <- rows_of_components(table, component)
  }
  if (!check_flag(conf.int, "conf.int")) {
    table[c("conf.low", "conf.high")] <- NULL
  }
  without_row_names(table)
}

# Of `components`, those that are worked out only when they are asked for.
requested_rows <- function(fit, components, level) {
  scales <- setdiff(intersect(components, scales_of(fit$data)), c("difference", "ratio", link_estimand(fit$data)$scale))
  rbind(
    if (any(second_components %in% components)) second_rows(engine_of(fit$data)$results$headline(fit, level)),
    scale_table(fit, scales, level)
  )
}

# The components that are on the scale of the link, so that their exponentials are ratios.
logged_components <- function(fit) {
  c(link_estimand(fit$data)$component, second_components, "common", "change", "baseline", "casemix")
}

check_not_mixed_scales <- function(logged, effects) {
  if ("fixed" %in% effects && !"effect" %in% logged) {
    stop_formula(
      "`exponentiate = TRUE` with `effects = \"fixed\"` would list this panel's effect, a difference, among ratios.",
      "For the effect as a ratio, use `tidy(fit, component = c(\"ratio\", \"change\"), exponentiate = TRUE)`."
    )
  }
}

# `effects` has the values of the tidiers for mixed models.
rows_of_effects <- function(table, effects) {
  if (is.null(effects) || identical(effects, "all")) {
    return(table)
  }
  kinds <- list(fixed = c("effect", "change"), ran_pars = c("tau", "shape"))
  table[table$component %in% unlist(kinds[pick_names(effects, names(kinds), "effects")]), ]
}

rows_of_components <- function(table, component) {
  present <- unique(table$component)
  without_row_names(table[table$component %in% present[pick_names(component, present, "component")], ])
}
