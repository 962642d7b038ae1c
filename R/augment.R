#' @importFrom generics augment
#' @export
generics::augment

#' @rdname predict.hdid_fit
#' @param conf.level A number: `augment()`'s name for `level`.
#' @param data `NULL`, or a data frame to whose rows the results are added.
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
#' @rdname predict.hdid_fit
#' @export
augment.hdid_panel <- function(x, newdata = NULL, data = NULL,
                               type.predict = "response", ...) { # nolint: object_name_linter.
  augment.hdid_model(x, newdata, data = data, type.predict = type.predict, ...)
}
