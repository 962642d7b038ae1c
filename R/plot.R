#' Plot a fit
#'
#' Draws one view of a fit. To choose the scale, estimator or average, plot a table from [hdid_effects()].
#'
#' | `type` | Shows |
#' |---|---|
#' | `"effect"` | Each effect's posterior density and interval. |
#' | `"inclusion"` | The probability that each term is in each model. |
#' | `"coefficients"` | The change model's coefficients, per standard deviation. |
#' | `"groups"` | Each group's observed and shrunken change, or in a panel its effect. |
#' | `"trace"` | Each chain's draws, which should look alike and have no trend. |
#' | `"check"` | A posterior predictive check. |
#' | `"event"` | Panels: the leads, and the effects by time since adoption. |
#' | `"paths"` | Panels: the treated groups' means, and what they would have been untreated. |
#' | `"cohorts"` | Panels: the same for up to 12 of the largest cohorts, without intervals. |
#' | `"adoption"` | Panels: who is treated when, and which cells are missing or left out. |
#'
#' The interval in `"paths"` is the effect's. It leaves out the uncertainty in periods of `anticipation`, and is
#' not drawn for doses. Plots of terms show the 60 strongest at most; allow a tenth of an inch for each.
#'
#' @section The predictive check:
#' Sorted observed values are drawn over a pointwise band of sorted simulated ones, so expect a few just outside
#' it. The simulation uses the fit's seed.
#'
#' With two periods, the values are the groups' changes and standardised residuals, with new true changes
#' simulated. A run of points outside the band, or one far from it, suggests skewness or an outlier. An outlier
#' in a small arm or at an extreme dose can pass for a varying effect. It still shows in `"groups"`, and here
#' under `hdid_prior(tau_spread = 0)`.
#'
#' For a panel, they are the untreated cells' standardised changes between periods and from first to last, less
#' what the periods and covariates explain. If either end lies well outside the band, some groups drift further
#' than the model allows, and with few treated groups the interval may be too narrow: see [hdid_placebo()].
#'
#' @inheritParams tidy.hdid_fit
#' @inheritParams hdid_effects
#' @param type A string from the table, or `NULL` for `"effect"` with two periods and `"event"` with a panel.
#' @param variables For `"trace"`, a character vector of names from [as_draws.hdid_fit()]. By default, the
#'   effects and main taus.
#' @return A ggplot.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ age + female + ivd + pre(score), pcmh, "clinic", "year", "score", seed = 1)
#' plot(fit)
#' plot(fit, "groups") + ggplot2::labs(title = "Simulated clinics")
#'
#' panel <- hdid_panel(ldl ~ rural, pcmh_years, "clinic", "year",
#'   adoption = "adopted", chains = 2, draws = 1000, seed = 1
#' )
#' plot(panel, "paths")
#' @name plot.hdid_fit
#' @aliases plot.hdid_panel
#' @export
plot.hdid_model <- function(x, type = NULL, level = 0.95, variables = NULL, ...) {
  check_foreign_dots(...)
  fit <- with_drawable_text(check_fit(x, "x"))
  plots <- engine_of(fit$data)$results$plots
  type <- if (is.null(type)) names(plots)[[1]] else check_choice(type, "type", names(plots))
  level <- check_level(level)
  if (!is.null(variables) && type != "trace") {
    stop_argument("variables", "left out unless `type` is \"trace\"", variables)
  }
  if (type == "trace") plots$trace(fit, variables) else plots[[type]](fit, level)
}
