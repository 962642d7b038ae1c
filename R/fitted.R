#' Fitted values and residuals
#'
#' A residual is what was observed, less the fitted value that [predict()][predict.hdid_fit] describes.
#'
#' With two periods there is one for each group: its observed change, less the change that its
#' treatments and covariates predict. For a binomial or Poisson fit these are in log odds or log
#' rates, whatever the `type`. [hdid_groups()] says how the observed ones are computed, and estimates
#' each group's own true change, which lies between the two. Under `assignment = "outcomes"`, a Pearson
#' residual also allows for what the group's observed baseline says of its sampling error.
#'
#' A panel has one for each group and period, on the outcome's own scale. It holds the group's own
#' drift as well as sampling error, so runs of one sign within a group are to be expected. With
#' `effect = "flexible"` the effect absorbs whatever happened in a treated cell, so judge the model
#' by the untreated ones.
#'
#' @inheritParams coef.hdid_fit
#' @param type `"response"`, or `"pearson"` to divide each residual by its standard deviation under
#'   the model, which is larger for smaller groups. A panel's is found by simulation. Each of its
#'   groups' levels is estimated from that group's own cells, so its Pearson residuals have a standard
#'   deviation below 1, and well below it where the groups or periods are few.
#' @return A numeric vector, named as by `predict()`.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ age + ivd, pcmh, "clinic", "year", "score", seed = 1)
#' plot(fitted(fit), residuals(fit, type = "pearson"))
#' @importFrom stats fitted residuals
#' @name fitted.hdid_fit
#' @export
fitted.hdid_model <- function(object, component = "change", ...) {
  check_foreign_dots(...)
  stats::predict(object, component = component)
}

#' @rdname fitted.hdid_fit
#' @export
residuals.hdid_model <- function(object, type = "response", component = "change", ...) {
  check_foreign_dots(...)
  fit <- check_fit(object, "object")
  type <- check_choice(type, "type", c("response", "pearson"))
  engine_of(fit$data)$results$residuals(fit, type, check_model_component(component, fit))
}
