#' @importFrom generics glance
#' @export
generics::glance

#' A fit in one row
#'
#' What was fitted, to how much data, and how well the chains mixed. Rows from
#' several fits can be bound together.
#'
#' @param x A fit from [hdid_fit()].
#' @param ... Arguments that other packages pass: see [hdid-neighbours].
#' @return A data frame of one row:
#'   * `outcome`, `family`, `method`, `prior`, `sampler`: what was fitted.
#'   * `nobs`, `n_groups`, `n_terms`: the numbers of observations, groups and
#'     candidate terms.
#'   * `n_change`, `n_baseline`: the expected number of terms in each model.
#'   * `tau_change`, `tau_baseline`: posterior means of the standard deviations
#'     between groups. `tau_change` is the geometric mean over the groups.
#'   * `n_draws`: the draws kept, over all chains.
#'   * `rhat`, `ess_bulk`, `ess_tail`: the worst of each among the effects, the
#'     taus and the covariates' indicators.
#'   * `df.residual`: the [residual degrees of freedom][df.residual.hdid_fit], counted in groups.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ age + ivd, pcmh, "clinic", "year", "score", seed = 1)
#' glance(fit)
#' @export
glance.hdid_fit <- function(x, ...) {
  ignore_foreign_dots(...)
  x <- check_fit(x, "x")
  data.frame(
    outcome = x$data$outcome, family = x$data$family,
    method = x$method$name, prior = x$prior$name, sampler = x$settings$sampler,
    nobs = sum(raw_cells(x$data$cells)$n), n_groups = length(x$data$cells$groups), n_terms = nrow(x$inclusion),
    n_change = sum(x$inclusion$change), n_baseline = sum(x$inclusion$baseline),
    tau_change = mean(x$draws[, , tau_of(x, "change")]), tau_baseline = mean(x$draws[, , tau_of(x, "baseline")]),
    n_draws = prod(dim(x$draws)[1:2]), rhat = max(x$diagnostics$rhat),
    ess_bulk = min(x$diagnostics$ess_bulk), ess_tail = min(x$diagnostics$ess_tail), df.residual = residual_df(x)
  )
}
