#' @importFrom generics glance
#' @export
generics::glance

#' A fit in one row
#'
#' What was fitted, to how much data, and how well the chains mixed. Rows from
#' several fits can be bound together.
#'
#' @param x A fit from [hdid_fit()] or [hdid_panel()].
#' @param ... Arguments that other packages pass: see [hdid-neighbours].
#' @return A data frame of one row:
#'   * `outcome`, `family`, `method`, `prior`: what was fitted.
#'   * `nobs`, `n_groups`, `n_terms`: the numbers of observations, groups and
#'     candidate terms.
#'   * `n_change`: the expected number of terms in the change model.
#'   * `n_draws`: the draws kept, over all chains.
#'   * `rhat`, `ess_bulk`, `ess_tail`: the worst of each among the effects, the
#'     taus and the covariates' indicators.
#'   * `df.residual`: the [residual degrees of freedom][df.residual.hdid_fit], counted in groups.
#'   * For two periods: the `sampler`; `n_baseline`, the expected number of terms in the baseline
#'     model; and the posterior means of `tau_baseline` and of `tau_change`, which is the geometric
#'     mean over the groups.
#'   * For a panel: the kind of `effect`; `n_periods`; the numbers of treated groups (`n_treated`)
#'     and of cells in the effect (`n_cells`); and the posterior mean of `tau_step`.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ age + ivd, pcmh, "clinic", "year", "score", seed = 1)
#' glance(fit)
#' @name glance.hdid_fit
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
