#' @importFrom generics augment
#' @export
generics::augment

#' The groups of a fit, with their fitted values and residuals
#'
#' The table of groups as the model saw it: each treatment and covariate as it
#' entered (so, for many, as a change), with the results of the change model.
#' A fit keeps no individual rows; to add these columns to yours, [merge()] by the
#' group column.
#'
#' @param x A fit from [hdid_fit()].
#' @inheritParams predict.hdid_fit
#' @param conf.level A number between 0 and 1: the probability of the intervals.
#' @return A data frame with a row for each group: the group column, the
#'   treatments, the covariates' columns, and
#'   * `.fitted`, the predicted change, and with `interval` its `.lower` and
#'     `.upper` limits;
#'   * without `newdata`, `.change` (the observed change), `.shrunken` (the
#'     estimate of the true one), `.resid` and `.std.resid` (see
#'     [residuals()][fitted.hdid_fit]).
#' @examples
#' fit <- hdid_fit(ldl ~ age + ivd, pcmh, "clinic", "year", "score", seed = 1)
#' head(augment(fit))
#' @export
augment.hdid_fit <- function(x, newdata = NULL, group_data = NULL, interval = "none",
                             conf.level = 0.95, ...) { # nolint: object_name_linter.
  check_no_dots(...)
  x <- check_fit(x, "x")
  groups <- groups_to_predict(x, newdata, group_data)
  level <- check_level(conf.level, "conf.level")
  predicted <- as.matrix(predict_groups(x, groups, "change", check_interval(interval), level, FALSE))
  colnames(predicted) <- c(".fitted", ".lower", ".upper")[seq_len(ncol(predicted))]
  values <- cbind(groups$treatment, groups$x, predicted, if (is.null(newdata)) residual_columns(x))
  columns <- c(list(groups$groups), lapply(seq_len(ncol(values)), function(i) unname(values[, i])))
  list2DF(stats::setNames(columns, make.unique(c(x$data$roles$group, colnames(values)))))
}

residual_columns <- function(fit) {
  cbind(
    .change = observed_values(fit$data, "change"), .shrunken = fit$groups$change$mean,
    .resid = stats::residuals(fit), .std.resid = stats::residuals(fit, "pearson")
  )
}
