#' Plot a fit
#'
#' Six views of a fit, labelled in the names and units of the data. Each is a
#' ggplot, so titles, themes and scales can be added with `+`.
#'
#' | `type` | Shows |
#' |---|---|
#' | `"effect"` | Each effect's posterior density and interval; if binomial, as odds ratio and risk difference. |
#' | `"inclusion"` | The probability that each term is in each model. |
#' | `"coefficients"` | The change model's coefficients, each per standard deviation of its column over the groups. |
#' | `"groups"` | Each group's observed and shrunken change against its treatment, with the slope of the effect. |
#' | `"trace"` | Each chain's draws. Chains that have mixed look alike and have no trends. |
#' | `"check"` | A posterior predictive check of the groups' changes: see below. |
#'
#' Plots of terms show at most 60, the likeliest or largest, and say so. Give them
#' a tenth of an inch of height for each term.
#'
#' @section The predictive check:
#' New data sets are simulated from the posterior, each with new true changes for
#' groups of the same sizes, treatments and covariates. The observed changes,
#' sorted, are drawn over the band in which the sorted simulated ones fall, and so
#' are the standardised residuals. The band is for each rank alone, so a few points
#' just outside it are to be expected. A run of points outside it, or a point far
#' from it, suggests skewness or an outlying group that the model does not
#' describe. An outlier in a small arm or at an extreme dose can pass for an effect
#' that varies; it then shows in `plot(fit, "groups")`, and in this plot under
#' `hdid_prior(tau_spread = 0)`. The simulation uses the fit's seed and leaves R's generator as it was.
#'
#' @param x A fit from [hdid_fit()].
#' @param type A string: one of the types below.
#' @param level A number between 0 and 1: the probability of the intervals and bands.
#' @param variables For `"trace"`, a character vector of variables, named as in
#'   [as_draws.hdid_fit()]. By default, the effects and the two taus.
#' @param ... Arguments that other packages pass: see [hdid-neighbours].
#' @return A ggplot.
#' @examples
#' fit <- hdid_fit(ldl ~ age + female + ivd + pre(score), pcmh, "clinic", "year", "score", seed = 1)
#' plot(fit)
#' plot(fit, "inclusion")
#' plot(fit, "groups") + ggplot2::labs(title = "Simulated clinics")
#' @export
plot.hdid_fit <- function(x, type = "effect", level = 0.95, variables = NULL, ...) {
  check_foreign_dots(...)
  x <- check_fit(x, "x")
  type <- check_choice(type, "type", c("effect", "inclusion", "coefficients", "groups", "trace", "check"))
  level <- check_level(level)
  if (!is.null(variables) && type != "trace") {
    stop_argument("variables", "left out unless `type` is \"trace\"", variables)
  }
  x <- with_drawable_text(x)
  switch(type,
    effect = plot_effect(x, level),
    inclusion = plot_inclusion(x),
    coefficients = plot_coefficients(x, level),
    groups = plot_groups(x, level),
    trace = plot_trace(x, variables),
    check = plot_check(x, level)
  )
}
