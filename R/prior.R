#' Priors
#'
#' Covariates are selected with a spike-and-slab prior. If a covariate is excluded from a model, its
#' coefficient is `N(0, spike^2)`, which keeps it near zero. If it is included, its coefficient has
#' a t distribution with scale `slab` and `df` degrees of freedom.
#'
#' `hdid_prior()`, the default, is proper and does not depend on your units. Its `spike` and `slab`
#' apply to standardised coefficients, for which the response and the covariate are both divided by
#' their standard deviation over the groups. Each tau (a standard deviation between groups) has a
#' half-t prior. The groups of one arm share a variance between individuals in each period, which
#' keeps the effect unbiased for skewed outcomes such as costs and counts. The spread of the groups'
#' changes, `tau_change`, may differ with the treatment, as it does when the effect varies between
#' groups.
#'
#' `hdid_prior(variances = "group", tau_spread = 0)` is the default of hdid 0.1.0,
#' and a prior or fit stored by that version keeps those values.
#'
#' `hdid_prior_paper()` is the prior of Normington and others (2019), for
#' reproducing their results. It applies to the data in the units given, and
#' gives every variance the density 1 / variance, with one for each group and
#' period and one `tau_change` for all groups. That posterior is improper: a
#' tau can collapse to zero, which makes intervals too narrow, and the fit then
#' warns. It cannot be used with `id`, or with a group and period whose outcomes
#' are all the same.
#'
#' Under both, the intercept, the treatment and any term that is always included are `N(0, 100^2)`
#' on the prior's scale. See `vignette("methods", package = "hdid")` for the details.
#'
#' @param spike A positive number: the standard deviation of an excluded covariate's coefficient.
#' @param slab A number above `spike`, and at most 10,000 times it: the scale of an included
#'   covariate's coefficient.
#' @param df A number of at least 1: the slab's degrees of freedom.
#' @param inclusion The prior probability that a term is in a model, where the
#'   method leaves that open. One number for all terms, or a numeric vector
#'   named by term, in which case the other terms get 0.5.
#' @param effect `NULL` for a diffuse prior on the effect, or a numeric
#'   `c(mean, sd)` for a normal one, in the outcome's units (log odds for
#'   `family = "binomial"`) per unit of treatment. With several treatments, a
#'   list of such pairs named by treatment; any not named stay diffuse.
#' @param variances `"pooled"` for one variance between individuals in each arm and period, or
#'   `"group"` for one in each group and period. `"group"` can narrow the interval where groups
#'   truly differ in their variances and the outcome is symmetric. For a skewed outcome it biases
#'   the effect, and the fit warns. With a continuous treatment, all the groups form one arm. The
#'   binomial family has no such variance.
#' @param tau_spread A number from 0 to 10: the prior sd of the logarithm of the ratio between the
#'   two arms' `tau_change`. Under the default, the ratio lies between 1/7 and 7 with probability
#'   95%. With 0, all groups have the same tau. For a continuous treatment, it is the prior standard
#'   deviation of the two coefficients that relate log tau to the treatment: see
#'   `vignette("technical", package = "hdid")`.
#' @param ... Must be empty.
#' @return An object of class `hdid_prior`, for [hdid_fit()] and [hdid_study()].
#' @examples
#' hdid_prior()
#'
#' # Earlier work suggests an effect near -2, and that age matters
#' hdid_prior(effect = c(-2, 1), inclusion = c(age = 0.9))
#'
#' hdid_prior_paper()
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
