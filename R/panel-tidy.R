#' A panel's estimates as data frames, vectors and matrices
#'
#' `tidy()` has a row for each quantity, the overall effect first, and `glance()` one
#' row for the whole fit. `coef()`, `confint()` and `vcov()` cover the overall effect,
#' named by the treatment, and the covariates' columns. For effects by time, cohort or
#' group, use [hdid_effects()].
#'
#' The column `component` of `tidy()` says what a row is:
#'
#' | `component` | Meaning |
#' |---|---|
#' | `"effect"` | The mean effect in treated groups and periods; for events, a difference in risk or rate |
#' | `"ratio"`, `"log_odds_ratio"` | Binomial fits: the risk ratio; unless `effect = "flexible"`, the log odds ratio |
#' | `"ratio"`, `"log_rate_ratio"` | Poisson fits: the rate ratio; unless `effect = "flexible"`, the log rate ratio |
#' | `"casemix"` | The coefficients of `casemix`, with their standard errors and normal intervals |
#' | `"common"` | The mean effect in the population of groups: by event time (`"exposure"`), or one (`"constant"`) |
#' | `"change"` | A covariate's coefficient; if it is constant in each group, how much that changes over the study |
#' | `"exposure"` | The coefficients of the model for a group's mean treatment, if one was fitted |
#' | `"tau"`, `"shape"` | How far groups drift apart: see below |
#'
#' `tau_step` is the standard deviation, between groups, of the true change from one
#' period to the next. It has three parts, which the data can seldom tell apart:
#' changes that last (`tau_walk`), changes that fade (`tau_passing`, with correlation
#' `rho` between neighbouring periods), and shared trends that some groups follow more
#' than others (`tau_course`). A small `tail_df` means that some groups are much more
#' erratic than others. `tau_effect` is the standard deviation of the effect between
#' groups, and `tau_level` that of their levels in a randomised design.
#'
#' For a binomial fit, `"common"`, `"change"` and `"tau"` are in log odds; for a Poisson fit, in log rates.
#'
#' @param x,object A fit from [hdid_panel()].
#' @inheritParams tidy.hdid_fit
#' @inheritParams coef.hdid_fit
#' @inheritParams formula.hdid_fit
#' @param exponentiate `TRUE` or `FALSE`: whether to give the exponential of the
#'   estimates and limits of the coefficients, and of the effect on their scale, as
#'   suits a binomial or Poisson fit, or a logged outcome. `std.error` stays as it was.
#' @param ... Arguments that other packages pass: see [hdid-neighbours].
#' @return `tidy()` gives a data frame with the columns `term`, `estimate`,
#'   `std.error`, `conf.low`, `conf.high` and `component`.
#'
#'   `glance()` gives a data frame of one row: what was fitted (`outcome`, `family`,
#'   `effect`, `method`, `prior`); the numbers of observations, groups, periods, treated
#'   groups, cells in the effect and candidate terms; `n_change`, the expected number of
#'   terms in the model; `tau_step`; the draws kept; the worst `rhat`, `ess_bulk` and
#'   `ess_tail`; and [`df.residual`][df.residual.hdid_fit].
#'
#'   `coef()` gives posterior means, `confint()` equal-tailed limits, `vcov()` the
#'   posterior covariance, `nobs()` the number of observations, and `formula()` the
#'   formula with `.` spelled out.
#' @examples
#' # Simulated clinics
#' fit <- hdid_panel(ldl ~ rural + age, pcmh_years, "clinic", "year",
#'   adoption = "adopted", seed = 1
#' )
#' tidy(fit)
#' glance(fit)
#' confint(fit, "adopted")
#' @order 1
#' @export
tidy.hdid_panel <- function(x, conf.int = TRUE, conf.level = 0.95, # nolint: object_name_linter.
                            component = NULL, exponentiate = FALSE, effects = NULL, ...) {
  check_foreign_dots(...)
  fit <- check_panel(x, "x")
  level <- check_level(conf.level, "conf.level")
  others <- c(
    variables_of(fit, "common"), coefficients_of(fit, "change")[-1], variables_of(fit, c("exposure", "tau", "shape"))
  )
  table <- rbind(effect_table(fit, level), estimate_table(fit, others, level), casemix_table(fit$data, level))
  table <- rows_of_effects(table, effects)
  if (isTRUE(exponentiate) && "fixed" %in% effects && link_component(fit$data) != "effect") {
    stop_hdid(
      "`exponentiate = TRUE` with `effects = \"fixed\"` would list this panel's effect, a difference, among ratios.",
      "For the effect as a ratio, use `tidy(fit, component = c(\"ratio\", \"change\"), exponentiate = TRUE)`.",
      class = "hdid_error_argument"
    )
  }
  finish_tidy(table, conf.int, component, exponentiate, c(link_component(fit$data), "common", "change", "casemix"))
}

#' @rdname tidy.hdid_panel
#' @export
glance.hdid_panel <- function(x, ...) {
  ignore_foreign_dots(...)
  fit <- check_panel(x, "x")
  data <- fit$data
  status <- fit$posterior$status
  data.frame(
    outcome = data$outcome, family = data$family, effect = data$effect, method = fit$method$name,
    prior = fit$prior$name, nobs = sum(raw_cells(data$cells)$n), n_groups = length(data$cells$groups),
    n_periods = length(data$time), n_treated = sum(rowSums(status$treated) > 0),
    n_cells = sum(status$treated & status$estimable), n_terms = nrow(fit$inclusion),
    n_change = sum(fit$inclusion$change),
    tau_step = mean(fit$draws[, , tau_of(fit, "step")]), n_draws = prod(dim(fit$draws)[1:2]),
    rhat = max(fit$diagnostics$rhat), ess_bulk = min(fit$diagnostics$ess_bulk),
    ess_tail = min(fit$diagnostics$ess_tail), df.residual = residual_df(fit)
  )
}

#' @rdname tidy.hdid_panel
#' @export
coef.hdid_panel <- function(object, ...) {
  check_foreign_dots(...)
  colMeans(panel_coefficients(object))
}

#' @rdname tidy.hdid_panel
#' @export
vcov.hdid_panel <- function(object, ...) {
  check_foreign_dots(...)
  stats::cov(panel_coefficients(object))
}

panel_coefficients <- function(object) {
  fit <- check_panel(object, "object")
  pooled_draws(fit, coefficients_of(fit, "change"))
}

#' @rdname tidy.hdid_panel
#' @export
confint.hdid_panel <- function(object, parm = NULL, level = 0.95, ...) {
  check_foreign_dots(...)
  fit <- check_panel(object, "object")
  interval_matrix(fit, coefficients_of(fit, "change"), parm, check_level(level))
}

#' @rdname tidy.hdid_panel
#' @export
nobs.hdid_panel <- function(object, ...) {
  ignore_foreign_dots(...)
  sum(raw_cells(check_panel(object, "object")$data$cells)$n)
}

#' @rdname tidy.hdid_panel
#' @export
formula.hdid_panel <- formula.hdid_fit
