#' Fitted values, residuals and counterfactuals of a panel's cells
#'
#' A cell is one group in one period, and there is one value for each cell that
#' has outcomes. All are on the outcome's own scale: risks or rates, for a binomial or Poisson fit.
#'
#' | `type` of `predict()` | Gives |
#' |---|---|
#' | `"response"` | The fitted value: the group's level, the period, the covariates and any effect |
#' | `"untreated"` | The cell's true mean had it not been treated, with the group's own drift |
#' | `"effect"` | The effect in the cell; 0 in an untreated one |
#'
#' A residual is the observed mean less the fitted value, so it holds the group's own
#' drift and sampling error, and runs of one sign within a group are to be expected.
#' With `effect = "flexible"` the effect absorbs whatever happened in a treated cell, so
#' judge the model by the untreated ones. A treated cell whose effect cannot be
#' estimated gets `NA`.
#'
#' @param object,x A fit from [hdid_panel()].
#' @param newdata `NULL`, or a data frame with the group and period columns, which
#'   gets one value for each row: that of its cell in the fit. A row of any other group
#'   or period gets `NA`, with a warning. Covariates are those that were fitted, and a
#'   `treatment` that differs from the fit's is refused.
#' @param data In `augment()`, another name for `newdata`.
#' @param type.predict `"response"`, the scale of `.fitted`.
#' @param type For `predict()`, a string from the table below. For `residuals()`,
#'   `"response"`, or `"pearson"` to divide each by its standard deviation under the
#'   model, which is found by simulation. Each group's level is estimated from its
#'   own cells, so these have a standard deviation below 1, and well below it where
#'   the groups or periods are few.
#' @param interval `"none"`, or `"confidence"` (or `"credible"`) for a normal
#'   approximation to the posterior interval. Not for `type = "effect"`: use
#'   [hdid_effects()].
#' @param level A number between 0 and 1: the probability of the intervals.
#' @param se.fit `TRUE` or `FALSE`: whether to give the posterior standard deviations too.
#' @param ... Arguments that other packages pass: see [hdid-neighbours].
#' @return `fitted()`, `residuals()` and `predict()` give a numeric vector, by group
#'   and then period, with names such as `"12:2015"`. With `interval`, `predict()`
#'   gives a matrix with the columns `fit`, `lwr` and `upr`, and with `se.fit = TRUE` a
#'   list of that (`fit`) and `se.fit`.
#'
#'   `augment()` gives a data frame in the same order, with the group, the period, the
#'   treatment (`.treatment`), the covariates' columns, and `.event` (periods since
#'   adoption), `.n`, `.mean`, `.fitted`, `.untreated`, `.effect`, `.resid` and
#'   `.std.resid`. With `newdata`, it gives that with `.fitted`, `.untreated` and `.effect`.
#' @examples
#' # Simulated clinics
#' fit <- hdid_panel(ldl ~ rural, pcmh_years, "clinic", "year",
#'   adoption = "adopted", seed = 1
#' )
#' head(augment(fit))
#'
#' # Clinic 2, had it not become a medical home
#' predict(fit, data.frame(clinic = 2, year = 2017:2019), type = "untreated", interval = "confidence")
#' @order 1
#' @export
predict.hdid_panel <- function(object, newdata = NULL, type = "response", interval = "none", level = 0.95,
                               se.fit = FALSE, ...) { # nolint: object_name_linter.
  check_foreign_dots(...)
  fit <- check_panel(object, "object")
  type <- check_panel_type(type, "type", fit$data, c("untreated", "effect"))
  with_limits <- check_choice(interval, "interval", c("none", "confidence", "credible")) != "none"
  level <- check_level(level)
  with_sd <- check_flag(se.fit, "se.fit")
  predicted <- cell_predictions(fit)[[type]]
  if ((with_limits || with_sd) && is.null(predicted$sd)) {
    stop_argument("type", "\"response\" or \"untreated\" for an interval or `se.fit`", type, "Use `hdid_effects()`.")
  }
  cells <- if (is.null(newdata)) observed_cells(fit$data) else cells_of_rows(fit$data, newdata)
  read <- function(values) stats::setNames(values[cells], names(cells))
  result <- read(predicted$mean)
  if (with_limits) {
    half <- stats::qnorm((1 + level) / 2) * read(predicted$sd)
    bounds <- family_of(fit$data)$from_link(c(-Inf, Inf))
    result <- cbind(fit = result, lwr = pmax(result - half, bounds[[1]]), upr = pmin(result + half, bounds[[2]]))
  }
  if (with_sd) list(fit = result, se.fit = read(predicted$sd)) else result
}

# Predictions are on the outcome's scale, which is that of the link only under the identity.
check_panel_type <- function(type, name, data, others = NULL) {
  type <- check_choice(type, name, c("response", others, if (family_of(data)$link == "identity") "link"))
  if (type == "link") "response" else type
}

#' @rdname predict.hdid_panel
#' @export
fitted.hdid_panel <- function(object, ...) {
  check_foreign_dots(...)
  stats::predict(object)
}

#' @rdname predict.hdid_panel
#' @export
residuals.hdid_panel <- function(object, type = "response", ...) {
  check_foreign_dots(...)
  fit <- check_panel(object, "object")
  cells <- observed_cells(fit$data)
  residuals <- fit$data$cells$mean[cells] - stats::predict(fit)
  if (check_choice(type, "type", c("response", "pearson")) == "response") {
    return(residuals)
  }
  deviations <- matrix(replicate_panels(fit) - c(fitted_cells(fit)$expected), length(fit$data$treatment))
  residuals / sqrt(rowMeans(deviations[cells, , drop = FALSE]^2))
}

#' @rdname predict.hdid_panel
#' @export
augment.hdid_panel <- function(x, newdata = NULL, data = NULL,
                               type.predict = "response", ...) { # nolint: object_name_linter.
  check_foreign_dots(...)
  fit <- check_panel(x, "x")
  check_panel_type(type.predict, "type.predict", fit$data)
  if (is.null(newdata) && !is.null(data)) {
    check_table(data, "data")
    newdata <- data
  }
  augment_cells(fit, newdata)
}

augment_cells <- function(fit, newdata) {
  data <- fit$data
  cells <- unname(if (is.null(newdata)) observed_cells(data) else cells_of_rows(data, newdata))
  predicted <- lapply(cell_predictions(fit), function(prediction) prediction$mean[cells])
  names(predicted) <- c(".fitted", ".untreated", ".effect")
  if (!is.null(newdata)) {
    return(replace(as.data.frame(newdata), names(predicted), predicted))
  }
  columns <- c(
    stats::setNames(name_cells(data, cells), c(data$roles$group, data$roles$period)),
    list(.treatment = data$treatment[cells]), covariates_of_cells(data, cells),
    list(.event = fitted_status(fit)$event[cells], .n = raw_cells(data$cells)$n[cells]),
    list(.mean = data$cells$mean[cells]), predicted,
    list(.resid = unname(stats::residuals(fit)), .std.resid = unname(stats::residuals(fit, "pearson")))
  )
  list2DF(stats::setNames(columns, make.unique(names(columns))))
}

# For each type, matrices of the `mean` and, where it is known, the `sd`.
cell_predictions <- function(fit) {
  cells <- fitted_cells(fit)
  list(
    response = list(mean = cells$expected + cells$effect, sd = cells$fitted_sd),
    untreated = list(mean = cells$untreated_mean, sd = cells$untreated_sd), effect = list(mean = cells$effect)
  )
}

covariates_of_cells <- function(data, cells) {
  group <- row(data$treatment)[cells]
  values <- data$x[group, , drop = FALSE]
  values[, varying_columns(data)] <- matrix(data$varying, length(data$treatment))[cells, ]
  lapply(stats::setNames(seq_len(ncol(values)), colnames(values))[order(data$column_term)], function(j) values[, j])
}
