#' Plot a fit
#'
#' Views of a fit, labelled in the names and units of the data. Each is a ggplot, so
#' titles, themes and scales can be added with `+`. To choose the scale, the estimator or
#' the average, plot a table from [hdid_effects()].
#'
#' | `type` | Shows |
#' |---|---|
#' | `"effect"` | Each effect's posterior density and interval; for events, as a ratio and a difference. |
#' | `"inclusion"` | The probability that each term is in each model. |
#' | `"coefficients"` | The change model's coefficients, each per standard deviation of its column. |
#' | `"groups"` | Each group's observed and shrunken change against its treatment; for a panel, its effect. |
#' | `"trace"` | Each chain's draws. Chains that have mixed look alike and have no trends. |
#' | `"check"` | A posterior predictive check: see below. |
#' | `"event"` | Panels: the leads, and the effects by periods since adoption. |
#' | `"paths"` | Panels: the treated groups' mean in each period, and what it would have been untreated. |
#' | `"cohorts"` | Panels: the same for each cohort, without intervals; the 12 largest, if there are more. |
#' | `"adoption"` | Panels: who is treated when, and which cells are missing or left out. |
#'
#' The interval in `"paths"` is the interval of the effect in the treated cells. It does not include
#' the uncertainty in any periods of `anticipation`, and it is not drawn for doses.
#'
#' The inclusion and coefficient plots show at most 60 terms: those with the highest probabilities
#' or the largest coefficients. The caption says if any were left out. Allow a tenth of an inch of
#' height for each term.
#'
#' @section The predictive check of two periods:
#' New data sets are simulated from the posterior, each with new true changes for groups of the same
#' sizes, treatments and covariates. The observed changes, sorted, are drawn over the band in which
#' the sorted simulated ones fall, and so are the standardised residuals. The band is pointwise, so
#' expect a few points just outside it. A run of points outside it, or a point far from it, suggests
#' skewness or an outlying group that the model does not describe. The simulation uses the fit's
#' seed, and leaves the state of R's random number generator unchanged.
#'
#' The model can mistake an outlier in a small arm, or at an extreme dose, for an effect that varies
#' between groups, and this check then misses it. Such an outlier still shows in
#' `plot(fit, "groups")`, and in this check if you refit with `hdid_prior(tau_spread = 0)`.
#'
#' @section The predictive check of a panel:
#' The check uses two summaries of the untreated cells: each group's changes from one period to the
#' next, and its total change from its first period to its last. Both are taken after removing what
#' the periods and covariates explain. They are computed for the data, and for untreated panels that
#' are simulated from the posterior.
#'
#' The observed values are standardised and sorted, and are drawn over a band that shows where the
#' sorted simulated values fall. The band is pointwise, so expect a few points just outside it. If
#' the points at either end lie well outside it, some groups drift further than the model allows.
#' The interval may then be too narrow if few groups are treated: see [hdid_placebo()].
#'
#' @param x A fit from [hdid_fit()] or [hdid_panel()].
#' @param type A string from the table below, or `NULL` for `"effect"` with two periods and
#'   `"event"` with a panel.
#' @param level A number between 0 and 1: the probability of the intervals and bands.
#' @param variables For `"trace"`, a character vector of variables, named as in
#'   [as_draws.hdid_fit()]. By default, the effects and the two taus, or a panel's `tau_step`.
#' @param ... Arguments that other packages pass: see [hdid-neighbours].
#' @return A ggplot.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ age + female + ivd + pre(score), pcmh, "clinic", "year", "score", seed = 1)
#' plot(fit)
#' plot(fit, "inclusion")
#' plot(fit, "groups") + ggplot2::labs(title = "Simulated clinics")
#'
#' panel <- hdid_panel(ldl ~ rural, pcmh_years, "clinic", "year",
#'   adoption = "adopted", seed = 1
#' )
#' plot(panel)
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
