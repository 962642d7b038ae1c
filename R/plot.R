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
#' The inclusion and coefficient plots show at most 60 terms: those with the highest probabilities
#' or the largest coefficients. The caption says if any were left out. Allow a tenth of an inch of
#' height for each term.
#'
#' @section The predictive check:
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
#' @param x A fit from [hdid_fit()].
#' @param type A string: one of the types below.
#' @param level A number between 0 and 1: the probability of the intervals and bands.
#' @param variables For `"trace"`, a character vector of variables, named as in
#'   [as_draws.hdid_fit()]. By default, the effects and the two taus.
#' @param ... Arguments that other packages pass: see [hdid-neighbours].
#' @return A ggplot.
#' @examples
#' # Simulated clinics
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
