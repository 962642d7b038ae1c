# predict(), residuals() and augment() for a panel.

predict_cells <- function(fit, type, newdata, group_data, component) {
  cell_values(fit, check_panel_type(type, "type", fit$data), cells_to_predict(fit$data, newdata, group_data))
}

# Predictions are on the outcome's scale, which is that of the link only under the identity.
check_panel_type <- function(type, name, data) {
  if (type == "link" && family_of(data)$link != "identity") {
    stop_argument(name, "\"response\" for this panel, whose fitted values are on the outcome's own scale", type)
  }
  if (type == "link") "response" else type
}

cells_to_predict <- function(data, newdata = NULL, group_data = NULL) {
  if (!is.null(group_data)) {
    stop_argument("group_data", "left out for a panel, which predicts from the covariates that it has", group_data)
  }
  if (is.null(newdata)) observed_cells(data) else cells_of_rows(data, newdata)
}

cell_values <- function(fit, type, cells) {
  predicted <- cell_predictions(fit)[[type]]
  mean <- stats::setNames(predicted$mean[cells], names(cells))
  limits <- function(interval, level) {
    check_choice(interval, "interval", c("none", "confidence", "credible"))
    half <- stats::qnorm((1 + level) / 2) * predicted$sd[cells]
    bounds <- family_of(fit$data)$from_link(c(-Inf, Inf))
    rbind(pmax(mean - half, bounds[[1]]), pmin(mean + half, bounds[[2]]))
  }
  list(mean = mean, sd = if (!is.null(predicted$sd)) function() predicted$sd[cells], limits = limits)
}

# For each type, matrices of the `mean` and, where it is known, the `sd`.
cell_predictions <- function(fit) {
  cells <- fitted_cells(fit)
  list(
    response = list(mean = cells$expected + cells$effect, sd = cells$fitted_sd),
    untreated = list(mean = cells$untreated_mean, sd = cells$untreated_sd), effect = list(mean = cells$effect)
  )
}

cell_residuals <- function(fit, type, component = NULL) {
  cells <- observed_cells(fit$data)
  residuals <- fit$data$cells$mean[cells] - cell_values(fit, "response", cells)$mean
  if (type == "response") {
    return(residuals)
  }
  deviations <- matrix(replicate_panels(fit) - c(fitted_cells(fit)$expected), length(fit$data$treatment))
  # A root mean square would follow the few replicates that have a jump.
  residuals / (sqrt(pi / 2) * rowMeans(abs(deviations[cells, , drop = FALSE])))
}

augment_cells <- function(fit, type, newdata, group_data, data, fitted_columns) {
  problem <- fit$data
  rows <- if (is.null(data)) newdata else data
  cells <- unname(cells_to_predict(problem, rows, group_data))
  predicted <- c(
    fitted_columns(cell_values(fit, check_panel_type(type, "type.predict", problem), cells)),
    lapply(c(.untreated = "untreated", .effect = "effect"), function(type) cell_values(fit, type, cells)$mean)
  )
  if (!is.null(rows)) {
    return(replace(as.data.frame(rows), names(predicted), predicted))
  }
  columns <- c(
    stats::setNames(name_cells(problem, cells), c(problem$roles$group, problem$roles$period)),
    list(.treatment = given_treatment(problem)[cells]), covariates_of_cells(problem, cells),
    list(.event = fitted_status(fit)$event[cells], .n = raw_cells(problem$cells)$n[cells]),
    list(.mean = problem$cells$mean[cells]), predicted,
    list(.resid = unname(cell_residuals(fit, "response")), .std.resid = unname(cell_residuals(fit, "pearson")))
  )
  list2DF(stats::setNames(columns, make.unique(names(columns))))
}

covariates_of_cells <- function(data, cells) {
  group <- row(data$treatment)[cells]
  values <- data$x[group, , drop = FALSE]
  values[, varying_columns(data)] <- matrix(data$varying, length(data$treatment))[cells, ]
  columns_of(values)[order(data$column_term)]
}
