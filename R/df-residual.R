#' Residual degrees of freedom, counted in groups
#'
#' Gives the number of groups, less the expected number of coefficients in the change model. `mice::pool()` uses
#' it, and hdid's own intervals do not.
#'
#' @inheritParams coef.hdid_fit
#' @return A whole number, at least 1.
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
