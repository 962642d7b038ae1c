#' @importFrom generics tidy
#' @export
generics::tidy

#' A fit's estimates as a data frame
#'
#' One row for each quantity, the effects first. A covariate has a row in each
#' model that it is in. For a table with each term once, use `effects = "fixed"`.
#'
#' The column `component` says what a row is:
#'
#' | `component` | Meaning |
#' |---|---|
#' | `"effect"` | The effect: see below |
#' | `"change"` | The covariates' coefficients, and for two periods the intercept |
#' | `"exposure"` | The coefficients of the model for the treatment, if one was fitted; probit if it has two values |
#' | `"tau"` | The standard deviations between groups that the model leaves unexplained |
#' | `"casemix"` | The coefficients of `casemix`, with their standard errors and normal intervals |
#'
#' For a binomial fit, coefficients and `"tau"` are in log odds; for a Poisson or quasi-Poisson fit,
#' in log rates or log means. On
#' request, `component` also takes a scale of [hdid_effects()] that is not a row already, such as
#' `"risk_ratio"`. That row is the mean over the treated individuals, as [hdid_effects()] gives it.
#'
#' @section Two periods:
#' `"effect"` is the effect in a typical group: for events, a log odds ratio or a log rate ratio.
#'
#' | `component` | Meaning |
#' |---|---|
#' | `"odds_ratio"`, `"rate_ratio"` | The exponential of the effect and of its limits |
#' | `"risk_difference"`, `"rate_difference"` | The mean over all individuals after, if each had that effect |
#' | `"baseline"` | The baseline model's coefficients |
#' | `"double"` | On request: the effect with possible confounders kept in, if [print()][summary.hdid_fit] shows it |
#' | `"outcomes"`, `"traits"` | On request: the effect under that `assignment`, if `print()` shows it |
#'
#' @section Panels:
#' `"effect"` is the mean effect in treated groups and periods: for events, a difference in risk or
#' rate. The coefficient of a covariate that is constant in each group is how much its effect changes
#' over the study.
#'
#' | `component` | Meaning |
#' |---|---|
#' | `"ratio"` | The risk ratio or rate ratio. Its estimate is the posterior median. |
#' | `"log_odds_ratio"`, `"log_rate_ratio"` | The mean effect on those scales, unless `effect = "flexible"` |
#' | `"common"` | The mean effect in the population of groups: by event time (`"exposure"`), or one (`"constant"`) |
#' | `"tau"`, `"shape"` | How far groups drift apart |
#'
#' `tau_step` is the standard deviation, between groups, of the true change from one
#' period to the next. It has three parts, which the data can seldom tell apart:
#' changes that last (`tau_walk`, with `momentum`), changes that fade (`tau_passing`, with correlation
#' `rho` between neighbouring periods), and shared trends that some groups follow more
#' than others (`tau_course`). A small `tail_df` means that some groups are much more
#' erratic than others. `tau_effect` is the standard deviation of the effect between
#' groups, `tau_level` that of their first levels, and `tau_noise` that of the sampling error in a
#' cell of the median size, where `n` has no `sd`. `break_rate` and `wild_rate` are the shares of
#' groups with one lasting jump, and with one wild cell. `tau_cluster` and its parts are the same as
#' `tau_step` and its parts, for the drift that a cluster's groups share.
#'
#' @param x A fit from [hdid_fit()] or [hdid_panel()].
#' @param conf.int `TRUE` or `FALSE`: whether to give the intervals.
#' @param conf.level A number between 0 and 1: the probability of the intervals.
#' @param component A character vector: the components wanted. By default, all that need no request.
#' @param exponentiate `TRUE` or `FALSE`: whether to give the exponential of the
#'   estimates and limits of the coefficients, and of the effect on their scale, as
#'   suits a binomial or Poisson fit, or a logged outcome. `std.error` stays as it was.
#' @param effects `NULL` or `"all"` for every row; `"fixed"` for the rows of `coef()`
#'   alone, which has each term once; or `"ran_pars"` for the variation between groups.
#' @param ... Arguments that other packages pass: see [hdid-neighbours].
#' @return A data frame with the columns `term`, `estimate` (the posterior mean),
#'   `std.error` (the posterior standard deviation), `conf.low` and `conf.high`
#'   (equal-tailed credible limits), and `component`.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ age + ivd, pcmh, "clinic", "year", "score", seed = 1)
#' tidy(fit)
#' tidy(fit, component = "effect", conf.level = 0.9)
#'
#' # A table for a paper
#' rows <- tidy(fit, effects = "fixed")
#' data.frame(
#'   Term = rows$term,
#'   Estimate = sprintf("%.2f", rows$estimate),
#'   `95% CrI` = sprintf("%.2f to %.2f", rows$conf.low, rows$conf.high),
#'   check.names = FALSE
#' )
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
    logged <- c(link_estimand(fit$data)$component, second_components, "common", "change", "baseline", "casemix")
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
