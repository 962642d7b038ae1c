#' Predictions, and the outcome without treatment
#'
#' Gives one value for each group or, in a panel, for each *cell* (one group in one period) that has outcomes.
#'
#' | `type` | Gives |
#' |---|---|
#' | `"untreated"` | The group's true mean, risk or rate, had it not been treated |
#' | `"effect"` | What the treatment added to that; 0 where there was none |
#' | `"link"` | Two periods: the change (or baseline) expected from the treatments and covariates |
#' | `"response"` | Panels: what the group's level, the period, the covariates and any effect predict |
#'
#' The last two are the *fitted values*, and a Gaussian fit accepts either name. With two periods, the first two
#' describe the second period, and a treatment that changed is compared with its having stayed as it was. A cell
#' whose effect cannot be estimated gets `NA`.
#'
#' @section New data:
#' With two periods, `newdata` is laid out like the fit's data, and needs no outcome. One row for each group is
#' enough unless a term needs both periods. Factor levels, knots, means and scales are the fit's, but other terms
#' such as `rank(x)` come from `newdata` alone. Your own functions must be in the global environment. A group
#' that lacks a needed value gets `NA`. Under `assignment = "outcomes"`, each group must be one that was fitted,
#' and keeps its baseline.
#'
#' For a panel, each row's group and period pick its fitted cell. A panel, and the types `"untreated"` and
#' `"effect"`, use each group's own level. So a group or period that was not fitted gets `NA` with a warning, and
#' a changed treatment is refused.
#'
#' @inheritParams coef.hdid_fit
#' @param newdata `NULL` for the fitted groups or cells, or a data frame.
#' @param group_data For two periods, a data frame to go with `newdata`, as in [hdid_fit()].
#' @param interval `"none"`; `"confidence"` or `"credible"` for a fitted value's posterior interval; or, with two
#'   periods, `"prediction"` for a new group's true value, without sampling error. A panel's interval is a normal
#'   approximation, and serves `"untreated"` too.
#' @param se.fit `TRUE` to give the posterior standard deviations too.
#' @param type A string from the table.
#' @return A numeric vector, sorted and named by group or as in `"12:2015"`. With `interval`, a matrix of `fit`,
#'   `lwr` and `upr`. With `se.fit`, a list of `fit` and `se.fit`.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ age + ivd, pcmh, "clinic", "year", "score", seed = 1)
#' head(predict(fit, interval = "confidence"))
#'
#' # The same clinics, had their scores stood still
#' unchanged <- transform(pcmh, score = 0)
#' mean(predict(fit) - predict(fit, unchanged))
#'
#' # Clinic 2 of a simulated panel, had it not become a medical home
#' panel <- hdid_panel(ldl ~ rural, pcmh_years, "clinic", "year",
#'   adoption = "adopted", chains = 2, draws = 1000, seed = 1
#' )
#' predict(panel, data.frame(clinic = 2, year = 2017:2019), "untreated", interval = "confidence")
#' @importFrom stats predict
#' @name predict.hdid_fit
#' @export
predict.hdid_model <- function(object, newdata = NULL, group_data = NULL, interval = "none", level = 0.95,
                               component = "change", se.fit = FALSE, type = "link", ...) { # nolint: object_name_linter.
  check_foreign_dots(...)
  fit <- check_fit(object, "object")
  type <- check_choice(type, "type", c("link", "response", "untreated", "effect"))
  interval <- check_interval(interval)
  with_sd <- check_flag(se.fit, "se.fit")
  found <- engine_of(fit$data)$results$predict(fit, type, newdata, group_data, check_model_component(component, fit))
  if ((interval != "none" || with_sd) && is.null(found$sd)) {
    stop_argument("type", "that of a fitted value, for an interval or `se.fit`", type, "Use `hdid_effects()`.")
  }
  result <- with_limits(found, interval, check_level(level))
  if (with_sd) list(fit = result, se.fit = stats::setNames(found$sd(), names(found$mean))) else result
}

# The same verb, with the order of arguments and the default that a panel's users know.
#' @rdname predict.hdid_fit
#' @export
predict.hdid_panel <- function(object, newdata = NULL, type = "response", interval = "none", level = 0.95,
                               se.fit = FALSE, ...) { # nolint: object_name_linter.
  predict.hdid_model(object, newdata, type = type, interval = interval, level = level, se.fit = se.fit, ...)
}

check_interval <- function(interval) {
  check_choice(interval, "interval", c("none", "confidence", "credible", "prediction"))
}

with_limits <- function(found, interval, level) {
  if (interval == "none") {
    return(found$mean)
  }
  limits <- found$limits(interval, level)
  cbind(fit = found$mean, lwr = limits[1, ], upr = limits[2, ])
}
