#' Fitted values and residuals of the groups
#'
#' The model describes groups, so there is one value for each group. The fitted
#' value is the change that its treatments and covariates predict, and the
#' residual is its observed change minus the fitted value. For the estimate of a group's own
#' true change, which lies between the two, see [hdid_groups()].
#'
#' For a binomial or Poisson fit all values are in log odds or log rates, whatever
#' the `type`. [hdid_groups()] says how the observed ones are computed.
#'
#' @inheritParams coef.hdid_fit
#' @param type `"response"`, or `"pearson"` to divide each residual of the change
#'   model by its standard deviation under the model, which is larger for smaller
#'   groups.
#' @return A numeric vector, named by group.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ age + ivd, pcmh, "clinic", "year", "score", seed = 1)
#' plot(fitted(fit), residuals(fit, type = "pearson"))
#' @importFrom stats fitted residuals
#' @export
fitted.hdid_fit <- function(object, component = "change", ...) {
  check_foreign_dots(...)
  stats::predict(object, component = component)
}

#' @rdname fitted.hdid_fit
#' @export
residuals.hdid_fit <- function(object, type = "response", component = "change", ...) {
  check_foreign_dots(...)
  object <- check_fit(object, "object")
  predicted <- stats::predict(object, component = component)
  residuals <- observed_values(object$data, component) - predicted
  if (check_choice(type, "type", c("response", "pearson")) == "response") {
    return(residuals)
  }
  if (component != "change") {
    stop_argument("type", "\"response\" for the baseline model", type)
  }
  residuals / sqrt(change_variance(object))
}

# The variance of each group's observed change about the regression.
change_variance <- function(fit) {
  mean_tau_squared(fit) + family_of(fit$data)$change_variance(fit)
}

# The change model's intercept and treatments, and the columns that are more likely in than out.
likely_design <- function(fit) {
  data <- fit$data
  cbind(1, data$treatment, data$x[, fit$inclusion$change[data$column_term] > 0.5, drop = FALSE])
}
