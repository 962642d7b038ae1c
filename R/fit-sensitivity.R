#' The effect under an unmeasured confounder
#'
#' No method can adjust for what was not measured. This asks what the effect would
#' be if one more group-level variable drove both the treatment and the change,
#' how strong it would have to be to overturn the finding, and how that compares
#' with the covariates that were measured. For a fit from [hdid_panel()] it asks
#' instead about trends that are not parallel: see [hdid_sensitivity.hdid_panel()].
#'
#' @section Strength:
#' A confounder's strength is two partial correlations over the groups:
#'
#' * `on_treatment`, with the treatment, given the covariates and any other
#'   treatments;
#' * `on_change`, with the observed change, given those and the treatment.
#'
#' These correlations are conditional on the covariates of the change model. If the method selects
#' covariates, they are conditional on those that probably predict the treatment or the change,
#' which `print()` lists. Groups are weighted by the precision of their changes.
#'
#' It matters only whether the two correlations have the same sign. If they do, the fitted effect is
#' too high. If their signs differ, it is too low.
#'
#' @section Method:
#' The confounder's expected contribution is subtracted from each group's change. If the covariates
#' are fixed, this shifts the posterior by the bias given by Theorem 1 of Normington and others.
#'
#' If covariates are selected, the confounder can also alter which of them are chosen. So the model
#' is fitted again at about 15 strengths, and the contours and the comparisons with measured
#' covariates are interpolated between those fits. The same is done if the effect has an informative
#' prior.
#'
#' The interval is widened if adjusting for the confounder would have widened it, but it is never
#' narrowed for that reason. `vignette("technical", package = "hdid")` has the derivation.
#'
#' Under `assignment = "outcomes"`, both correlations are also given the groups' baselines.
#' Any other fit is refused if its baseline model leaves out the treatment, or if it has
#' too few groups to measure a partial correlation given its covariates.
#'
#' @param fit A fit from [hdid_fit()].
#' @param on_treatment,on_change Numeric vectors of correlations between -1 and 1, taken in pairs; a
#'   single number is recycled. By default, both run from 0 to 0.5 in size, with signs that move the
#'   estimate towards zero.
#' @param treatment A string: which treatment's effect to examine. By default, the
#'   first.
#' @param level A number between 0 and 1: the probability of the intervals.
#' @param cores A whole number: the threads that each fit may use.
#' @param progress `TRUE` or `FALSE`: whether to show a progress bar if the fits are slow.
#' @param x A result of `hdid_sensitivity()`.
#' @param digits A whole number: the significant digits of the posterior standard deviation. The
#'   other results are rounded to the same decimal place.
#' @param ... Must be empty in `hdid_sensitivity()`. For its methods, see [hdid-neighbours].
#' @return A list of class `hdid_sensitivity`, in the units of the effect (log odds
#'   for a binomial fit), with
#'   * `scenarios`: a data frame with a row for each pair of strengths: `term`,
#'     `on_treatment`, `on_change`, and the adjusted `estimate`, `std.error`,
#'     `conf.low` and `conf.high`. `tidy()` returns it.
#'   * `tipping`: how large the two correlations must be, if they are equal in size, for the
#'     `interval` to reach zero, and for the `estimate` to do so. It is 0 where the interval already
#'     includes zero, and `NA` where it is above 0.99.
#'   * `yardsticks`: the measured covariates, for comparison. It has the columns of `scenarios` and
#'     a row for each covariate, starting with the one that matters most. A row gives the absolute
#'     values of the covariate's own two correlations. It also gives the effect if an unmeasured
#'     confounder of the same strength had biased the estimate away from zero.
#'   * `given`: the covariates on which the correlations are conditional.
#'
#'   `plot()` gives a ggplot of the adjusted estimate's contours.
#' @references Normington, J., Lock, E. F., Murray, T. A. and Carlin, C. (2019).
#'   Bayesian variable selection in hierarchical difference-in-differences models.
#'   \doi{10.48550/arXiv.1910.07017}
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ age + female + ivd + commercial, pcmh, "clinic", "year", "score", seed = 1)
#' sensitivity <- hdid_sensitivity(fit)
#' sensitivity
#' plot(sensitivity)
#'
#' tidy(hdid_sensitivity(fit, on_treatment = 0.3, on_change = c(-0.4, 0.4)))
#' @order 1
#' @export
hdid_sensitivity <- function(fit, ...) {
  check_fit(fit)
  UseMethod("hdid_sensitivity")
}

#' @rdname hdid_sensitivity
#' @order 2
#' @export
hdid_sensitivity.hdid_fit <- function(fit, on_treatment = NULL, on_change = NULL, treatment = NULL, level = 0.95,
                                      cores = getOption("mc.cores", 2), progress = interactive(), ...) {
  check_no_dots(...)
  fit <- check_fit(fit)
  names <- fit$data$treatment_coding$name
  index <- if (is.null(treatment)) 1L else match(check_choice(treatment, "treatment", names), names)
  level <- check_level(level)
  running <- list(cores = check_count(cores, "cores"), progress = check_flag(progress, "progress"))
  direction <- if (mean(fit$draws[, , variables_of(fit, "effect")[[index]]]) < 0) -1 else 1
  scenarios <- check_strengths(on_treatment, on_change, direction)
  check_sensitivity_supported(fit, names[[index]])
  regression <- strength_regression(fit, index, given_terms(fit, running$cores), running$cores)
  new_sensitivity(fit, regression, scenarios, direction, level, running)
}

new_sensitivity <- function(fit, regression, scenarios, direction, level, running) {
  yardsticks <- measured_strengths(fit$data, regression)
  harm <- relative_bias(yardsticks$on_treatment, yardsticks$on_change)
  biases <- c(relative_bias(scenarios$on_treatment, scenarios$on_change), direction * max(0, harm[is.finite(harm)]))
  curve <- bias_curve(fit, regression, biases, direction, level, running)
  name <- fit$data$treatment_coding$name[[regression$index]]
  structure(
    list(
      scenarios = cbind(term = name, scenarios, adjusted_effects(curve, scenarios$on_treatment, scenarios$on_change)),
      tipping = vapply(tipping_biases(curve, direction), equal_strength, 0),
      yardsticks = without_row_names(cbind(
        yardsticks, adjusted_effects(curve, yardsticks$on_treatment, direction * yardsticks$on_change)
      )[order(-harm), ]),
      given = c(fit$data$terms$term[regression$given], colnames(fit$data$baseline)[1]),
      treatment = name, level = level, direction = direction, curve = curve, data = fit$data
    ),
    class = "hdid_sensitivity"
  )
}

check_strengths <- function(on_treatment, on_change, direction) {
  if (is.null(on_treatment) && is.null(on_change)) {
    return(data.frame(on_treatment = 0:5 / 10, on_change = direction * 0:5 / 10))
  }
  strengths <- list(
    on_treatment = check_strength(on_treatment, "on_treatment"), on_change = check_strength(on_change, "on_change")
  )
  if (min(lengths(strengths)) > 1 && length(on_treatment) != length(on_change)) {
    stop_argument("on_change", paste("one number or", length(on_treatment), "of them, like `on_treatment`"), on_change)
  }
  data.frame(strengths)
}

check_strength <- function(x, name) {
  if (!is.numeric(x) || length(x) == 0 || !isTRUE(all(abs(x) < 1))) {
    remedy <- if (is.null(x)) "Give both `on_treatment` and `on_change`, or neither."
    stop_argument(name, "correlations above -1 and below 1", x, remedy)
  }
  as.double(x)
}

check_sensitivity_supported <- function(fit, treatment) {
  if (fit$data$assignment == "traits" && !treatment %in% fit$parameters$term[variables_of(fit, "baseline")]) {
    stop_hdid(
      paste0("A sensitivity analysis needs `", treatment, "` in the baseline model."),
      "Without it, a confounder also biases the effect through the baseline, which the two strengths do not describe.",
      "Fit again with `baseline_treatment = TRUE` in `hdid_adjust()`."
    )
  }
}

#' @rdname hdid_sensitivity
#' @export
tidy.hdid_sensitivity <- function(x, ...) {
  check_foreign_dots(...)
  x$scenarios
}
