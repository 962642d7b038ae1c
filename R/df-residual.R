#' Residual degrees of freedom, counted in groups
#'
#' The number of groups, less the number of coefficients in the change model: the
#' intercept, the treatments and the covariates' columns. Where covariates are
#' selected, each counts by its probability of being in the model. The result is
#' rounded, and is at least 1.
#'
#' hdid's own intervals come from the posterior and do not use this number.
#' `mice::pool()` takes it as the degrees of freedom of the complete data.
#'
#' @param object A fit from [hdid_fit()] or [hdid_panel()].
#' @param ... Arguments that other packages pass: see [hdid-neighbours].
#' @return A whole number.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ age + ivd, pcmh, "clinic", "year", "score", method = "full", seed = 1)
#' df.residual(fit)
#' @importFrom stats df.residual
#' @name df.residual.hdid_fit
#' @export
df.residual.hdid_model <- function(object, ...) {
  ignore_foreign_dots(...)
  fit <- check_fit(object, "object")
  data <- fit$data
  coefficients <- 1 + nrow(data$treatment_coding) + sum(fit$inclusion$change[data$column_term]) +
    !is.null(data[["baseline"]])
  as.integer(max(round(engine_of(data)$results$modelled_groups(fit) - coefficients), 1))
}
