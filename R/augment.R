#' @importFrom generics augment
#' @export
generics::augment

#' A fit's groups or cells, with their fitted values and residuals
#'
#' A fit of two periods gives a row for each group, and a panel one for each group and period. With
#' two periods, a variable that entered the model as a change is shown as that change. To add the
#' results to your own rows, give `data`.
#'
#' @param x A fit from [hdid_fit()] or [hdid_panel()].
#' @inheritParams predict.hdid_fit
#' @param conf.level A number between 0 and 1: the probability of the intervals.
#' @param data `NULL`, or a data frame with the group column, and for a panel the period column. Each
#'   of its rows gets the results of its group or cell, or `NA` if that was not fitted. `newdata`
#'   overrides it.
#' @param type.predict The scale of `.fitted`, as `type` in [predict.hdid_fit()].
#' @return A data frame with the group, a panel's period, the treatments, the covariates' columns, and
#'   * `.fitted`, and with `interval` its `.lower` and `.upper` limits;
#'   * `.resid` and `.std.resid`: see [residuals()][fitted.hdid_fit];
#'   * `.n`, `.mean`, `.untreated` and `.effect`: the size of the cell (with two periods, the
#'     second), its mean after any `weights` and `casemix`, and those types of [predict()][predict.hdid_fit];
#'   * with two periods, `.change` (the observed change) and `.shrunken` (the estimate of the true one);
#'   * for a panel, `.event` (periods since adoption). Its treatment is called `.treatment`.
#'
#'   With `newdata` there are only the fitted values, and a panel's `.untreated` and `.effect`.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ age + ivd, pcmh, "clinic", "year", "score", seed = 1)
#' head(augment(fit))
#' @name augment.hdid_fit
#' @export
augment.hdid_model <- function(x, newdata = NULL, group_data = NULL, interval = "none",
                               conf.level = 0.95, data = NULL, # nolint: object_name_linter.
                               type.predict = "link", ...) { # nolint: object_name_linter.
  check_foreign_dots(...)
  fit <- check_fit(x, "x")
  type <- check_choice(type.predict, "type.predict", c("link", "response"))
  interval <- check_interval(interval)
  level <- check_level(conf.level, "conf.level")
  if (!is.null(newdata)) {
    data <- NULL
  } else if (!is.null(data)) {
    check_table(data, "data")
  }
  fitted_columns <- function(found) {
    values <- unname(as.matrix(with_limits(found, interval, level)))
    stats::setNames(columns_of(values), c(".fitted", ".lower", ".upper")[seq_len(ncol(values))])
  }
  engine_of(fit$data)$results$augment(fit, type, newdata, group_data, data, fitted_columns)
}

# The same verb, with the order of arguments and the default that a panel's users know.
#' @rdname augment.hdid_fit
#' @export
augment.hdid_panel <- function(x, newdata = NULL, data = NULL,
                               type.predict = "response", ...) { # nolint: object_name_linter.
  augment.hdid_model(x, newdata, data = data, type.predict = type.predict, ...)
}
