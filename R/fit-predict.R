# predict(), residuals() and augment() for two periods.

predict_groups <- function(fit, type, newdata, group_data, component) {
  groups <- groups_to_predict(fit, newdata, group_data)
  if (type %in% c("link", "response")) {
    check_link_type(type, "type", fit$data)
    return(expected_values(fit, groups, component))
  }
  if (component != "change") {
    stop_argument("component", paste0("left out with `type = \"", type, "\"`"), component)
  }
  values <- counterfactuals(fit)[[type]][fitted_groups(fit$data, groups)]
  list(mean = stats::setNames(values, group_names(groups$groups)))
}

# A change in log odds is no one change in risk, so "response" is given only where it is the same as "link".
check_link_type <- function(type, name, data) {
  family <- family_of(data)
  if (type == "response" && family$link != "identity") {
    component <- estimand_with(data, over = "all")$component
    stop_argument(
      name, paste0("\"link\" for a ", family$name, " fit, whose model is for changes on the ", family$link, " scale"),
      type, paste0("For the effect as a difference, use `tidy(fit, component = \"", component, "\")`.")
    )
  }
}

# A list of groups, treatment and x.
groups_to_predict <- function(fit, newdata = NULL, group_data = NULL) {
  if (!is.null(newdata)) {
    return(read_new_data(fit$data, family_of(fit$data), newdata, group_data))
  }
  if (!is.null(group_data)) {
    stop_hdid("`group_data` was given without `newdata`.", "Give both, or neither.", class = "hdid_error_argument")
  }
  list(groups = fit$data$cells$groups, treatment = fit$data$treatment, x = fit$data$x)
}

expected_values <- function(fit, groups, component) {
  coefficients <- pooled_draws(fit, coefficients_of(fit, component))
  if (component == "change" && !is.null(fit$data$baseline)) {
    groups$baseline <- baselines_of(groups$groups, fit$data)
  }
  if (!is.null(fit$data[["balance"]])) {
    groups$balance <- balance_of(groups$groups, fit$data)
  }
  design <- design_for(groups, colnames(coefficients))
  list(
    mean = stats::setNames(drop(design %*% colMeans(coefficients)), group_names(groups$groups)),
    sd = function() over_groups(design, coefficients, 1, function(draws, group) stats::sd(draws)),
    limits = function(interval, level) {
      spread <- function(group) 0
      if (interval == "prediction") spread <- new_group_deviations(fit, component, groups$treatment)
      over_groups(design, coefficients, 2, function(draws, group) {
        stats::quantile(draws + spread(group), tail_probabilities(level), names = FALSE)
      })
    }
  )
}

# One group at a time, since all groups by all draws may not fit in memory.
over_groups <- function(design, coefficients, size, summarise) {
  one_group <- function(j) {
    if (anyNA(design[j, ])) rep(NA_real_, size) else summarise(drop(coefficients %*% design[j, ]), j)
  }
  vapply(seq_len(nrow(design)), one_group, numeric(size))
}

# Evenly spread normal scores stand in for random ones, so that a prediction is
# the same each time and R's generator is left alone.
new_group_deviations <- function(fit, component, treatment) {
  tau <- tau_draws(fit, component, treatment)
  golden_ratio <- (1 + sqrt(5)) / 2
  scores <- stats::qnorm((seq_len(prod(dim(fit$draws)[1:2])) * golden_ratio) %% 1)
  function(group) tau(group) * scores
}

# Each group's mean in the second period had it been `untreated`, and the `effect` on that mean.
counterfactuals <- function(fit) {
  data <- fit$data
  after <- true_means(fit)[, 2]
  expected <- untreated_means(fit, data, pooled_draws(fit, coefficients_of(fit, "change")))$means
  untreated <- ifelse(unname(rowSums(doses_given(data) != 0)) > 0, expected, after)
  list(untreated = untreated, effect = after - untreated)
}

# Where each of these groups is in the fit, or NA.
fitted_groups <- function(data, groups) {
  position <- match(label_text(groups$groups), label_text(data$cells$groups))
  if (anyNA(position)) {
    warn_hdid(
      paste0("The prediction is NA for ", count_of(sum(is.na(position)), "group"), " of `newdata`."),
      "This `type` uses each group's own level, so only the groups in the fit can be predicted."
    )
  }
  gaps <- abs(groups$treatment - data$treatment[position, , drop = FALSE])
  differs <- apply(gaps, 2, max, 0, na.rm = TRUE) > exact_fit * apply(data$treatment, 2, spread_of)
  if (any(differs)) {
    stop_data(
      paste0(show_names(data$roles$treatment[differs]), " in `newdata` differs from the fit's."),
      "This `type` describes the groups as they were treated. For other treatments, use the default `type`."
    )
  }
  position
}

group_residuals <- function(fit, type, component) {
  residuals <- observed_values(fit$data, component) - expected_values(fit, groups_to_predict(fit), component)$mean
  if (type == "response") {
    return(residuals)
  }
  if (component != "change") {
    stop_argument("type", "\"response\" for the baseline model", type)
  }
  given <- given_observed_baseline(fit)
  (residuals - given$shift) / sqrt(change_variance(fit) - given$variance)
}

augment_groups <- function(fit, type, newdata, group_data, data, fitted_columns) {
  check_link_type(type, "type.predict", fit$data)
  groups <- groups_to_predict(fit, newdata, group_data)
  results <- c(fitted_columns(expected_values(fit, groups, "change")), if (is.null(newdata)) observed_columns(fit))
  if (!is.null(data)) {
    return(with_group_results(data, fit$data, results))
  }
  ids <- stats::setNames(list(groups$groups), fit$data$roles$group)
  columns <- c(ids, columns_of(cbind(groups$treatment, groups$x)))
  list2DF(stats::setNames(c(columns, results), make.unique(c(names(columns), names(results)))))
}

observed_columns <- function(fit) {
  cells <- fit$data$cells
  lapply(FUN = unname, c(
    list(
      .change = observed_values(fit$data, "change"), .shrunken = fit$groups$change$mean,
      .resid = group_residuals(fit, "response", "change"), .std.resid = group_residuals(fit, "pearson", "change"),
      .n = raw_cells(cells)$n[, 2], .mean = cells$mean[, 2]
    ),
    stats::setNames(counterfactuals(fit), c(".untreated", ".effect"))
  ))
}

# `results` has a row for each group of `problem`.
with_group_results <- function(data, problem, results) {
  name <- problem$roles$group
  if (!name %in% names(data)) {
    stop_absent_column(name, "The fit", data, table = "data")
  }
  group <- match(group_data_key(data, name), label_text(problem$cells$groups))
  replace(as.data.frame(data), names(results), lapply(results, `[`, group))
}
