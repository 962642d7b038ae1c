#' Predictions, fitted values and residuals
#'
#' Gives one value for each group or, in a panel, for each group and period that has outcomes. `type` is one of:
#'
#' * `"untreated"`: the group's true mean, risk or rate had it not been treated. With two periods, it is for the
#'   second.
#' * `"effect"`: what the treatment added to that, or `NA` if it cannot be estimated.
#' * `"link"`, the fitted value for two periods: the change expected from the treatments and covariates.
#' * `"response"`, a panel's fitted value: what the group's level, the period, the covariates and any effect
#'   predict.
#'
#' Residuals are on the fitted value's scale. A panel's include the group's drift, so expect runs of one sign, and
#' its Pearson residuals have a spread below 1. A flexible effect absorbs whatever happened in a treated cell, so
#' judge the model by the untreated ones.
#'
#' @section New data:
#' With two periods, `newdata` is laid out like the fit's data, without the outcome. Factor levels, knots and scales
#' are the fit's, but terms such as `rank(x)` come from `newdata` alone, and your own functions must be global.
#'
#' Panels, `assignment = "outcomes"` and the first two types use each group's own level, so they predict only fitted
#' groups and periods. Panels and those types refuse a changed treatment.
#'
#' @inheritParams coef.hdid_fit
#' @param newdata,group_data `NULL`, or data frames as in [hdid_fit()].
#' @param interval `"none"`; `"confidence"` or `"credible"` for a posterior interval, which in a panel is a normal
#'   approximation; or, with two periods, `"prediction"` for a new group's true value.
#' @param se.fit `TRUE` to give the posterior standard deviations too.
#' @param type,type.predict A string from the list above. For `residuals()`, `"response"` or `"pearson"`.
#' @return A named vector, or with `interval` or `se.fit` a matrix or list as for [lm()]. `augment()` gives the
#'   groups' terms with `.fitted`, `.untreated`, `.effect`, `.resid`, `.std.resid`, and the cell's adjusted `.n` and
#'   `.mean`. Two periods add the observed `.change` and its `.shrunken` estimate, and a panel adds `.treatment` and
#'   `.event`.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ ivd, pcmh, "clinic", "year", "score", seed = 1)
#' head(predict(fit, interval = "confidence"))
#' head(augment(fit))
#' @importFrom stats predict
#' @name predict.hdid_fit
#' @aliases fitted.hdid_fit augment.hdid_fit
#' @order 1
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
#' @order 2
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
