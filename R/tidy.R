#' @importFrom generics tidy
#' @export
generics::tidy

#' A fit's estimates as a data frame
#'
#' Gives a row for each quantity, the effects first. A covariate has a row in each model that it is in, so for a
#' table with each term once, use `effects = "fixed"`. For events and costs, coefficients and taus are on the
#' scale of the link.
#'
#' | `component` | Meaning |
#' |---|---|
#' | `"effect"` | The effect: see below |
#' | `"change"` | The covariates' coefficients, and for two periods the intercept |
#' | `"exposure"` | Those of any model for the treatment; probit if it has two values |
#' | `"tau"` | The unexplained standard deviations between groups |
#' | `"casemix"` | The coefficients of `casemix`, with normal intervals |
#' | A scale of [hdid_effects()] | On request, if not listed below: the mean over the treated individuals |
#'
#' @section Two periods:
#' `"effect"` is the effect in a typical group: for events, a log odds ratio or log rate ratio.
#'
#' | `component` | Meaning |
#' |---|---|
#' | `"odds_ratio"`, `"rate_ratio"` | Its exponential |
#' | `"risk_difference"`, `"rate_difference"` | The mean over all individuals after, if each had that effect |
#' | `"baseline"` | The baseline model's coefficients |
#' | `"double"`, `"outcomes"`, `"traits"` | On request: any second estimate that [print()][summary.hdid_fit] shows |
#'
#' @section Panels:
#' `"effect"` is the mean in the treated cells: for events, a difference in risk or rate. The coefficient of a
#' covariate that is fixed within groups is how much its influence changes over the study.
#'
#' | `component` | Meaning |
#' |---|---|
#' | `"ratio"` | The risk ratio or rate ratio, as a posterior median |
#' | `"log_odds_ratio"`, `"log_rate_ratio"` | The mean effect on those scales, unless it is flexible |
#' | `"common"` | The mean of an exposure or constant effect in the population of groups |
#' | `"tau"`, `"shape"` | How groups drift apart, in the terms below |
#'
#' | `term` | Meaning |
#' |---|---|
#' | `tau_step` | The spread of the true changes between periods. The data seldom separate its three parts: |
#' | `tau_walk`, `momentum` | Changes that last |
#' | `tau_passing`, `rho` | Changes that fade, and their correlation between neighbouring periods |
#' | `tau_course` | Shared trends that some groups follow more than others |
#' | `tau_cluster` | With its parts, the same for the drift that a cluster shares |
#' | `tau_effect`, `tau_level` | The spread of the groups' effects, and of their first levels |
#' | `tau_noise` | Sampling error at the median `n`, where there is no `sd`; also for two periods |
#' | `tail_df` | Small if some groups are much more erratic than others |
#' | `break_rate`, `wild_rate` | The shares of groups with one lasting jump, and with one wild cell |
#'
#' @param x A fit from [hdid_fit()] or [hdid_panel()].
#' @param conf.int `TRUE` or `FALSE`: whether to give the intervals.
#' @param conf.level A number between 0 and 1: the probability of the intervals.
#' @param component A character vector of components. By default, all that need no request.
#' @param exponentiate `TRUE` to exponentiate the coefficients, any effect on their scale, and their limits, but
#'   not `std.error`.
#' @param effects `NULL` or `"all"` for every row, `"fixed"` for those of `coef()`, or `"ran_pars"` for the
#'   variation between groups.
#' @param ... Arguments that other packages pass: see [hdid-neighbours].
#' @return A data frame of `term`, `estimate` (the posterior mean), `std.error` (its standard deviation),
#'   `conf.low` and `conf.high` (equal-tailed credible limits), and `component`.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ age + ivd, pcmh, "clinic", "year", "score", seed = 1)
#' tidy(fit)
#' tidy(fit, effects = "fixed", conf.level = 0.9)
#' @seealso [hdid-neighbours] for modelsummary and mice.
#' @name tidy.hdid_fit
#' @aliases tidy.hdid_panel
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
