#' @importFrom generics augment
#' @export
generics::augment

#' A fit's groups or cells, with their fitted values and residuals
#'
#' Gives a row for each group, or for each group and period of a panel. A variable that entered as a change is
#' shown as that change.
#'
#' @inheritParams tidy.hdid_fit
#' @inheritParams predict.hdid_fit
#' @param data `NULL`, or a data frame with the group and a panel's period, to whose rows the results are added
#'   (`NA` if not fitted). `newdata` overrides it.
#' @param type.predict A string: the scale of `.fitted`, as `type` in [predict.hdid_fit()].
#' @return A data frame of the groups, treatments and covariates, with
#'   * `.fitted`, any `.lower` and `.upper`, `.untreated` and `.effect`: see [predict()][predict.hdid_fit];
#'   * `.resid` and `.std.resid`: see [residuals()][fitted.hdid_fit];
#'   * `.n` and `.mean` of the cell (the second, of two periods), after any `weights` and `casemix`;
#'   * for two periods, the observed `.change` and its `.shrunken` estimate;
#'   * for a panel, `.treatment` and `.event`, the periods since adoption.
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
