#' @importFrom generics augment
#' @export
generics::augment

#' The groups of a fit, with their fitted values and residuals
#'
#' A row for each group, with its treatments, its covariates and the results of the
#' change model. A variable that entered the model as a change is shown as that
#' change. To add the results to your own rows, give `data`.
#'
#' @param x A fit from [hdid_fit()].
#' @inheritParams predict.hdid_fit
#' @param conf.level A number between 0 and 1: the probability of the intervals.
#' @param data `NULL`, or a data frame with the group column. Each of its rows gets the
#'   results of its group, or `NA` if that group was not fitted. `newdata` overrides it.
#' @param type.predict The scale of `.fitted`, as `type` in [predict.hdid_fit()].
#' @return A data frame with a row for each group: the group column, the
#'   treatments, the covariates' columns, and
#'   * `.fitted`, the predicted change, and with `interval` its `.lower` and
#'     `.upper` limits;
#'   * without `newdata`, `.change` (the observed change), `.shrunken` (the
#'     estimate of the true one), `.resid` and `.std.resid` (see
#'     [residuals()][fitted.hdid_fit]).
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ age + ivd, pcmh, "clinic", "year", "score", seed = 1)
#' head(augment(fit))
#' @export
augment.hdid_fit <- function(x, newdata = NULL, group_data = NULL, interval = "none",
                             conf.level = 0.95, data = NULL, # nolint: object_name_linter.
                             type.predict = "link", ...) { # nolint: object_name_linter.
  check_foreign_dots(...)
  x <- check_fit(x, "x")
  check_link_type(type.predict, "type.predict", x$data)
  groups <- groups_to_predict(x, newdata, group_data)
  level <- check_level(conf.level, "conf.level")
  predicted <- as.matrix(predict_groups(x, groups, "change", check_interval(interval), level, FALSE))
  colnames(predicted) <- c(".fitted", ".lower", ".upper")[seq_len(ncol(predicted))]
  values <- cbind(groups$treatment, groups$x, predicted, if (is.null(newdata)) residual_columns(x))
  columns <- c(list(groups$groups), lapply(seq_len(ncol(values)), function(i) unname(values[, i])))
  table <- list2DF(stats::setNames(columns, make.unique(c(x$data$roles$group, colnames(values)))))
  if (is.null(data) || !is.null(newdata)) {
    return(table)
  }
  with_group_results(data, x$data, table[-seq_len(1 + ncol(groups$treatment) + ncol(groups$x))])
}

# `results` has a row for each group of `problem`.
with_group_results <- function(data, problem, results) {
  check_table(data, "data")
  name <- problem$roles$group
  if (!name %in% names(data)) {
    stop_absent_column(name, "The fit", data, table = "data")
  }
  group <- match(group_data_key(data, name), label_text(problem$cells$groups))
  replace(as.data.frame(data), names(results), lapply(results, `[`, group))
}

residual_columns <- function(fit) {
  cbind(
    .change = observed_values(fit$data, "change"), .shrunken = fit$groups$change$mean,
    .resid = stats::residuals(fit), .std.resid = stats::residuals(fit, "pearson")
  )
}
