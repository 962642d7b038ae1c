#' @importFrom generics glance
#' @export
generics::glance

#' @rdname tidy.hdid_fit
#' @export
glance.hdid_model <- function(x, ...) {
  ignore_foreign_dots(...)
  fit <- check_fit(x, "x")
  data <- fit$data
  columns <- c(engine_of(data)$results$glance(fit), list(
    outcome = data$outcome, family = data$family, method = fit$method$name, prior = fit$prior$name,
    nobs = stats::nobs(fit), n_groups = length(data$cells$groups), n_terms = nrow(fit$inclusion),
    n_change = sum(fit$inclusion$change), n_draws = prod(dim(fit$draws)[1:2]), rhat = max(fit$diagnostics$rhat),
    ess_bulk = min(fit$diagnostics$ess_bulk), ess_tail = min(fit$diagnostics$ess_tail),
    df.residual = stats::df.residual(fit)
  ))
  data.frame(columns[order(match(names(columns), glance_order))])
}

glance_order <- c(
  "outcome", "family", "effect", "method", "prior", "sampler", "nobs", "n_groups", "n_periods", "n_treated", "n_cells",
  "n_terms", "n_change", "n_baseline", "tau_change", "tau_baseline", "tau_step", "n_draws", "rhat", "ess_bulk",
  "ess_tail", "df.residual"
)
