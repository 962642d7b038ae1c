#' Predictions, and the outcome without treatment
#'
#' A fit of two periods has one prediction for each group, and a panel one for each *cell* (one
#' group in one period) that has outcomes.
#'
#' | `type` | Gives |
#' |---|---|
#' | `"untreated"` | The group's own true mean in that period, had it not been treated |
#' | `"effect"` | What the treatment added to that mean; 0 where there was none |
#' | `"link"`, `"response"` | The fitted value |
#'
#' The first two are on the outcome's scale (risks or rates, for a binomial or Poisson fit). With two
#' periods they describe the second one, and a treatment that differs between the periods is compared
#' with its having stayed as it was.
#'
#' @section Fitted values:
#' With two periods, the fitted value is the change (or baseline) that the model expects of a group
#' with these treatments and covariates, on the scale of the `"link"`. For a panel it is the sum of
#' the group's level, the period, the covariates and any effect, on the scale of the `"response"`.
#' The two scales are the same for a Gaussian fit. Other families refuse the scale that they lack.
#' A treated cell whose effect cannot be estimated gets `NA`.
#'
#' @section New data:
#' With two periods, `newdata` is laid out like the data of the fit, with or without the outcome.
#' One row for each group is enough where no term needs both periods. Terms are computed with the
#' factor levels, spline knots, means and scales of the fitted data. Any other term that depends on
#' all the rows, such as `rank(x)`, is computed from `newdata` alone. If the formula calls a function
#' of your own, that function must be in the global environment. A group that lacks a value which it
#' needs gets `NA`.
#'
#' For a panel, `newdata` needs the group and period columns, and each row gets the value of its
#' cell in the fit. Covariates are those that were fitted.
#'
#' A panel's predictions, and the types `"untreated"` and `"effect"`, use each group's own level. So
#' a group or period that was not fitted gets `NA`, with a warning, and a treatment that differs
#' from the fit's is refused.
#'
#' Under `assignment = "outcomes"` with two periods, a group's change depends on its baseline. Each
#' group of `newdata` must then be one that was fitted, and it keeps its fitted baseline.
#'
#' @inheritParams coef.hdid_fit
#' @param newdata `NULL` for the groups or cells that were fitted, or a data frame.
#' @param group_data For two periods, a data frame: a second table to go with `newdata`, as in
#'   [hdid_fit()].
#' @param interval `"none"`, or `"confidence"` (or `"credible"`) for the posterior interval of a
#'   fitted value. A panel's is a normal approximation, and it has one for `"untreated"` too. With
#'   two periods, `"prediction"` is for the true value in one new group: it adds the spread between
#'   groups, but not the noise of sampling its individuals. For an effect's interval, use
#'   [hdid_effects()].
#' @param se.fit `TRUE` or `FALSE`: whether to give the posterior standard deviations too.
#' @param type A string from the table below.
#' @return A numeric vector, named by group or as in `"12:2015"`, in order of the groups' ids and then
#'   of the periods. With `interval`, a matrix with the columns `fit`, `lwr` and `upr`. With
#'   `se.fit = TRUE`, a list of that (`fit`) and `se.fit`.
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
#'   adoption = "adopted", seed = 1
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
