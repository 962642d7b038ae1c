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
#' | `"effect"` | A treatment's effect; a log odds ratio for a binomial fit, and a log rate ratio for a Poisson one |
#' | `"odds_ratio"` | Binomial fits: the exponential of the effect and of its limits |
#' | `"risk_difference"` | Binomial fits: the effect on the risk, averaged over the individuals of the second period |
#' | `"rate_ratio"`, `"rate_difference"` | Poisson fits: the exponential of the effect; the mean effect on the rate |
#' | `"change"` | The change model's intercept and covariates |
#' | `"baseline"` | The baseline model's coefficients |
#' | `"exposure"` | The exposure model's coefficients, if one was fitted; probit for a treatment with two values |
#' | `"tau"` | The standard deviations between groups that the models leave unexplained |
#' | `"casemix"` | The coefficients of `casemix`, with their standard errors and normal intervals |
#' | `"double"` | On request: the effect with possible confounders kept in, if [print()][summary.hdid_fit] shows it |
#'
#' @param x A fit from [hdid_fit()].
#' @param conf.int `TRUE` or `FALSE`: whether to give the intervals.
#' @param conf.level A number between 0 and 1: the probability of the intervals.
#' @param component A character vector: the components wanted. By default, all but `"double"`.
#' @param exponentiate `TRUE` or `FALSE`: whether to give the exponential of the
#'   estimates and limits of the effects and of the change and baseline models, as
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
#' @export
tidy.hdid_fit <- function(x, conf.int = TRUE, conf.level = 0.95, # nolint: object_name_linter.
                          component = NULL, exponentiate = FALSE, effects = NULL, ...) {
  check_foreign_dots(...)
  x <- check_fit(x, "x")
  level <- check_level(conf.level, "conf.level")
  table <- rbind(
    effect_table(x, level),
    estimate_table(x, variables_of(x, c("change", "baseline", "exposure", "tau")), level),
    casemix_table(x$data, level),
    if (is.character(component) && "double" %in% component) double_table(x, level)
  )
  table <- rows_of_effects(table, effects)
  finish_tidy(table, conf.int, component, exponentiate, c("effect", "double", "change", "baseline", "casemix"))
}

# `effects` has the values of the tidiers for mixed models.
rows_of_effects <- function(table, effects) {
  if (is.null(effects) || identical(effects, "all")) {
    return(table)
  }
  kinds <- list(fixed = c("effect", "change"), ran_pars = c("tau", "shape"))
  table[table$component %in% unlist(kinds[pick_names(effects, names(kinds), "effects")]), ]
}

# `logged` are the components that `exponentiate` applies to.
finish_tidy <- function(table, intervals, component, exponentiate, logged) {
  if (check_flag(exponentiate, "exponentiate")) {
    table <- exponentiate_rows(table, table$component %in% logged)
  }
  if (!is.null(component)) {
    table <- rows_of_components(table, component)
  }
  if (!check_flag(intervals, "conf.int")) {
    table[c("conf.low", "conf.high")] <- NULL
  }
  without_row_names(table)
}

rows_of_components <- function(table, component) {
  present <- unique(table$component)
  without_row_names(table[table$component %in% present[pick_names(component, present, "component")], ])
}

without_row_names <- function(table) {
  rownames(table) <- NULL
  table
}
