#' Predict the change in a group
#'
#' The change (or baseline) that the model expects of a group with given
#' treatments and covariates, in the outcome's units, or in log odds for a
#' binomial fit, and in log rates for a Poisson one.
#'
#' Terms are computed from `newdata` with the factor levels, spline knots, means and
#' scales of the fitted data. Any other term that depends on all the rows, such as
#' `rank(x)`, is computed from `newdata` alone. If the formula calls a function of
#' your own, that function must be in the global environment.
#'
#' @inheritParams coef.hdid_fit
#' @param newdata A data frame laid out like the data of the fit, with or without
#'   the outcome. One row for each group is enough where no term needs both
#'   periods. By default, the groups that were fitted.
#' @param group_data A data frame: a second table to go with `newdata`, as in
#'   [hdid_fit()].
#' @param interval `"none"`; `"confidence"` (or `"credible"`) for the mean of all
#'   such groups; or `"prediction"` for the true value in one new group, which adds
#'   the spread between groups but not the noise of sampling its individuals.
#' @param se.fit `TRUE` or `FALSE`: whether to give the posterior standard
#'   deviations of the expected values too.
#' @param type `"link"`: the scale on which the model is linear. For a Gaussian fit,
#'   `"response"` is the same. Other families refuse it.
#' @return A numeric vector named by group or, with `interval`, a matrix with the
#'   columns `fit`, `lwr` and `upr`. With `se.fit = TRUE`, a list of that (`fit`)
#'   and `se.fit`. Groups are in order of their ids, and one that lacks a value
#'   which it needs gets `NA`.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ age + ivd, pcmh, "clinic", "year", "score", seed = 1)
#' head(predict(fit, interval = "confidence"))
#'
#' # The same clinics, had their scores stood still
#' unchanged <- transform(pcmh, score = 0)
#' mean(predict(fit) - predict(fit, unchanged))
#' @importFrom stats predict
#' @export
predict.hdid_fit <- function(object, newdata = NULL, group_data = NULL, interval = "none", level = 0.95,
                             component = "change", se.fit = FALSE, type = "link", ...) { # nolint: object_name_linter.
  check_foreign_dots(...)
  object <- check_fit(object, "object")
  check_link_type(type, "type", object$data)
  predict_groups(
    object, groups_to_predict(object, newdata, group_data), check_model_component(component),
    check_interval(interval), check_level(level), check_flag(se.fit, "se.fit")
  )
}

# A change in log odds is no one change in risk, so "response" is given only where it is the same as "link".
check_link_type <- function(type, name, data) {
  family <- family_of(data)
  if (check_choice(type, name, c("link", "response")) == "response" && family$link != "identity") {
    stop_argument(
      name, paste0("\"link\" for a ", family$name, " fit, whose model is for changes on the ", family$link, " scale"),
      type, paste0("For the effect as a difference, use `tidy(fit, component = \"", family$difference, "\")`.")
    )
  }
}

check_interval <- function(interval) {
  check_choice(interval, "interval", c("none", "confidence", "credible", "prediction"))
}

# A list of groups, treatment and x.
groups_to_predict <- function(fit, newdata, group_data) {
  if (!is.null(newdata)) {
    return(read_new_data(fit$data, family_of(fit$data), newdata, group_data))
  }
  if (!is.null(group_data)) {
    stop_hdid("`group_data` was given without `newdata`.", "Give both, or neither.", class = "hdid_error_argument")
  }
  list(groups = fit$data$cells$groups, treatment = fit$data$treatment, x = fit$data$x)
}

predict_groups <- function(fit, groups, component, interval, level, with_sd) {
  coefficients <- pooled_draws(fit, coefficients_of(fit, component))
  design <- design_for(groups, colnames(coefficients))
  result <- stats::setNames(drop(design %*% colMeans(coefficients)), group_names(groups$groups))
  if (interval != "none") {
    spread <- if (interval == "prediction") new_group_deviations(fit, component, groups$treatment)
    limits <- over_groups(design, coefficients, 2, function(draws, group) {
      stats::quantile(if (is.null(spread)) draws else draws + spread(group), tail_probabilities(level), names = FALSE)
    })
    result <- cbind(fit = result, lwr = limits[1, ], upr = limits[2, ])
  }
  if (!with_sd) {
    return(result)
  }
  errors <- over_groups(design, coefficients, 1, function(draws, group) stats::sd(draws))
  list(fit = result, se.fit = stats::setNames(errors, group_names(groups$groups)))
}

design_for <- function(groups, columns) {
  design <- cbind("(Intercept)" = 1, groups$treatment, groups$x)
  design[, match(columns, colnames(design)), drop = FALSE]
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
