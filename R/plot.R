#' Plot a fit
#'
#' Draws one view of a fit. To choose the scale, estimator or average, plot a table from [hdid_effects()].
#'
#' * `"effect"`, the default for two periods: each effect's posterior.
#' * `"inclusion"` and `"coefficients"` (per standard deviation): up to 60 of the strongest terms.
#' * `"groups"`: each group's observed and shrunken change, or in a panel its effect.
#' * `"trace"`: each chain's draws, which should look alike and have no trend.
#' * `"check"`: a posterior predictive check.
#' * `"event"`, the default for a panel: the event study.
#' * `"paths"` and `"cohorts"`: a panel's treated means and what they would have been, overall or in up to 12
#'   cohorts. A flexible effect's interval is drawn too.
#' * `"adoption"`: who is treated when, and which cells are left out.
#'
#' @section The predictive check:
#' The sorted changes are drawn over a pointwise band of simulated ones, so expect a few just outside it. A run
#' outside, or one far from it, suggests skewness or an outlier. With two periods, an outlier in a small arm can
#' pass for a varying effect, but still shows in `"groups"`. In a panel, points beyond the band show more
#' drift than the model allows, so the interval may be too narrow. Points nearer zero show the reverse.
#'
#' @inheritParams tidy.hdid_fit
#' @inheritParams hdid_effects
#' @param type `NULL`, or a string from the list.
#' @param variables For `"trace"`, a character vector of [variables][as_draws.hdid_fit].
#' @return A ggplot.
#' @examples
#' # Simulated clinics
#' plot(hdid_fit(ldl ~ ivd, pcmh, "clinic", "year", "score", seed = 1), "groups")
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
