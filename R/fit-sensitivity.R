#' The effect under an unmeasured confounder
#'
#' Shows what the effect would be if one more variable drove both the treatment and the change. For a panel, see
#' [hdid_sensitivity.hdid_panel()].
#'
#' A confounder's strength is its two partial correlations over the groups, with the treatment and with the observed
#' change. If their signs agree, the fitted effect is too high. The baseline model must hold the treatment, unless
#' `assignment = "outcomes"`. `vignette("technical")` gives the method.
#'
#' @param fit A fit from [hdid_fit()].
#' @param on_treatment,on_change Numeric vectors of correlations, taken in pairs. By default both run from 0 to 0.5
#'   in size, with signs that move the estimate towards zero.
#' @param treatment A string: the treatment to examine. By default, the first.
#' @inheritParams hdid_effects
#' @inheritParams hdid_fit
#' @return A list of class `hdid_sensitivity`, in the units of `coef(fit)`, which `plot()` draws:
#'   * `scenarios`, which `tidy()` returns: the effect at each pair of strengths.
#'   * `tipping`: the size of two equal correlations at which the `interval`, and the `estimate`, reach zero (`NA`
#'     above 0.99).
#'   * `yardsticks`: each covariate's absolute correlations, and the effect under a confounder as strong.
#'   * `given`: the covariates on which the correlations are conditional.
#' @examples
#' # Simulated clinics
#' hdid_sensitivity(hdid_fit(ldl ~ age + ivd, pcmh, "clinic", "year", "score", seed = 1))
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
#' @usage NULL
#' @export
tidy.hdid_sensitivity <- function(x, ...) {
  check_foreign_dots(...)
  x$scenarios
}
