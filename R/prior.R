#' Priors
#'
#' `hdid_prior()`, the default, is proper and does not depend on your units. Use `hdid_prior_paper()` only to
#' reproduce the paper (see [hdid_fit()]). Its posterior is improper, so intervals can be too narrow, and it cannot
#' take `id` or a cell without variance. `vignette("methods")` sets out both.
#'
#' @param spike,slab Positive numbers: the standard deviation of an excluded coefficient, and the scale of an
#'   included one, which is up to 10,000 times larger.
#' @param df A number of at least 1: the slab's degrees of freedom.
#' @param inclusion The prior probability that a term is in a model: one number, or a vector named by term, where
#'   the others get 0.5.
#' @param effect `NULL` for a diffuse prior on the effect, or `c(mean, sd)` for a normal one, in the outcome's
#'   units, log odds or log rates. With several treatments, a named list of pairs.
#' @param variances `"pooled"` for one variance between individuals in each arm and period, or `"group"` for one in
#'   each cell. `"group"` can narrow the interval, but biases the effect on a skewed outcome.
#' @param tau_spread A number from 0 to 10, for two periods: the prior standard deviation of the log ratio of the
#'   arms' `tau_change`, or of its two coefficients on a dose.
#' @param ... Must be empty.
#' @return An object of class `hdid_prior`.
#' @examples
#' hdid_prior(effect = c(-2, 1), inclusion = c(age = 0.9))
#' @export
hdid_prior <- function(spike = 0.025, slab = 1, df = 5, inclusion = 0.5, effect = NULL, variances = "pooled",
                       tau_spread = 1, ...) {
  check_no_dots(...)
  new_prior("default", spike, slab, df, inclusion, effect, variances, tau_spread)
}

#' @rdname hdid_prior
#' @export
hdid_prior_paper <- function(spike = 0.1, slab = 5, df = 5, inclusion = 0.5, effect = NULL, ...) {
  check_no_dots(...)
  new_prior("paper", spike, slab, df, inclusion, effect, variances = "group", tau_spread = 0)
}

default_inclusion <- 0.5

# Beside the arguments of hdid_prior():
#   name            "default" or "paper".
#   standardise     Whether its scales are in sds over groups, and not in the data's own units.
#   proper          Whether the variances have proper priors, and not the density 1 / variance.
#   diffuse_sd      The sd of a coefficient that is not selected.
#   variance_scale  NULL, or fixed scales for the two periods' variances, which the calibration tests need.
new_prior <- function(name, spike, slab, df, inclusion, effect, variances, tau_spread) {
  spike <- check_number(spike, "spike", 1e-12, 1e12)
  slab <- check_number(slab, "slab")
  # A wider gap costs the sampler's updates too many digits.
  if (slab <= spike || slab > 1e4 * spike) {
    stop_argument("slab", paste0("above `spike` (", format(spike), ") and at most 10,000 times it"), slab)
  }
  prior <- list(
    name = name, spike = spike, slab = slab, df = check_number(df, "df", 1, 1e12),
    inclusion = check_inclusion(inclusion), effect = check_effect_prior(effect),
    standardise = name == "default", proper = name == "default", diffuse_sd = 100, variance_scale = NULL,
    variances = unname(check_choice(variances, "variances", c("pooled", "group"))),
    tau_spread = check_number(tau_spread, "tau_spread", 0, 10)
  )
  structure(prior, class = "hdid_prior")
}

has_unique_names <- function(x) {
  rlang::is_named(x) && !anyDuplicated(names(x))
}

check_inclusion <- function(inclusion) {
  if (!is.numeric(inclusion) || length(inclusion) == 0 || !isTRUE(all(inclusion >= 0 & inclusion <= 1))) {
    stop_argument("inclusion", "probabilities from 0 to 1", inclusion)
  }
  if (!has_unique_names(inclusion) && (length(inclusion) > 1 || !is.null(names(inclusion)))) {
    stop_argument("inclusion", "one number, or named by term with each term once", inclusion)
  }
  stats::setNames(as.double(inclusion), names(inclusion))
}

check_effect_prior <- function(effect) {
  if (is.list(effect) && has_unique_names(effect) && !setequal(names(effect), c("mean", "sd"))) {
    return(lapply(effect, check_mean_and_sd))
  }
  if (!is.null(effect)) check_mean_and_sd(effect)
}

check_mean_and_sd <- function(given) {
  pair <- if (is.null(names(given))) given else given[c("mean", "sd")]
  if (!is.numeric(given) || length(given) != 2 || !all(is.finite(pair)) || pair[[2]] <= 0) {
    stop_argument("effect", "`c(mean, sd)` with a positive sd, or a list of those named by treatment", given)
  }
  as.double(pair)
}

check_prior <- function(prior) {
  upgrade_prior(check_class(prior, "prior", "hdid_prior", "`hdid_prior()` or `hdid_prior_paper()`"))
}

# A prior from version 0.1.0 lacks the two fields, and means this model.
first_release_model <- list(variances = "group", tau_spread = 0)

upgrade_prior <- function(prior) {
  if (is.null(prior[["variances"]])) replace(prior, names(first_release_model), first_release_model) else prior
}

#' @export
format.hdid_prior <- function(x, ...) {
  x <- upgrade_prior(x)
  effects <- if (is.list(x$effect)) x$effect else if (!is.null(x$effect)) list(x$effect)
  normal <- vapply(effects, function(pair) paste0("N(", format(pair[[1]]), ", ", format(pair[[2]]), "^2)"), "")
  labelled <- function(label, values, link) {
    if (length(values) > 0) paste0(label, if (!is.null(names(values))) paste0(link, names(values)), " ", values)
  }
  details <- c(
    paste(c("spike", "slab", "df"), c(x$spike, x$slab, x$df)),
    labelled("inclusion", x$inclusion, " of "),
    labelled("effect", normal, " of "),
    if (x$proper && x$variances == "group") "variances by group",
    if (x$proper && x$tau_spread != 1) paste("tau_spread", x$tau_spread)
  )
  paste0(x$name, " (", paste(details, collapse = ", "), ")")
}

#' @export
print.hdid_prior <- function(x, ...) {
  writeLines(paste("Prior:", format(x)))
  invisible(x)
}
