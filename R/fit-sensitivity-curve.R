# The effect's posterior as a function of a confounder's relative bias. The two
# strengths move it only through that one number, so one curve serves them all.

curve_columns <- c("estimate", "std.error", "conf.low", "conf.high")

# Exact at `biases`, at a ladder of equal strengths against the finding, and near the tipping points.
bias_curve <- function(fit, regression, biases, direction, level, running) {
  ladder <- c(0:9 / 10, 0.95, 0.99)
  evaluate <- function(biases) {
    at_bias <- function(bias) effect_at_bias(bias, fit, regression, level, running$cores)
    each_with_progress(biases, at_bias, running$progress, "Allowing for a confounder")
  }
  biases <- unique(c(relative_bias(ladder, direction * ladder), biases))
  points <- evaluate(biases)
  points <- c(points, evaluate(setdiff(tipping_biases(as_curve(points), direction), c(biases, NA))))
  warn_of_new_notes(points, fit, "In the fits that allow for a confounder:")
  as_curve(points)
}

as_curve <- function(points) {
  curve <- do.call(rbind, lapply(points, `[[`, "effect"))
  without_row_names(curve[order(curve$bias), ])
}

effect_at_bias <- function(bias, fit, regression, level, cores) {
  shift <- bias * regression$unit
  if (needs_refits(fit) && bias != 0) {
    fit$data <- subtract_from_changes(fit$data, bias * regression$offset)
    fit <- refit_silently(fit, cores = cores)
    shift <- 0
  }
  effect <- summarise_variables(fit, variables_of(fit, "effect")[[regression$index]], level)[curve_columns]
  list(effect = cbind(bias = bias, effect - shift * (curve_columns != "std.error")), notes = fit$notes)
}

# The summaries that would result from lowering each group's later outcomes by `offset`.
# Counts cannot be lowered, so the sampler takes it off their link.
subtract_from_changes <- function(data, offset) {
  if (!is.null(data$imputations)) {
    data$imputations <- lapply(data$imputations, subtract_from_changes, offset)
  }
  if (family_of(data)$link != "identity") {
    return(replace(data, "offset", list(offset)))
  }
  data$cells$mean[, 2] <- data$cells$mean[, 2] - offset
  if (!is.null(data$matched)) {
    matched <- data$matched
    data$matched$single$mean[, 2] <- matched$single$mean[, 2] - offset * (matched$single$n[, 2] > 0)
    data$matched$pairs$mean_change <- matched$pairs$mean_change - offset * (matched$pairs$n > 0)
  }
  data
}

adjusted_effects <- function(curve, on_treatment, on_change) {
  bias <- relative_bias(on_treatment, on_change)
  effects <- list2DF(lapply(curve[curve_columns], function(values) stats::approx(curve$bias, values, bias)$y))
  widening <- sqrt(pmax(1, (1 - on_change^2) / (1 - on_treatment^2)))
  effects$std.error <- widening * effects$std.error
  effects$conf.low <- effects$estimate + widening * (effects$conf.low - effects$estimate)
  effects$conf.high <- effects$estimate + widening * (effects$conf.high - effects$estimate)
  effects
}

# How far the interval's nearer limit is from zero; negative once it has passed it.
margin_from_zero <- function(effects, direction) {
  if (direction > 0) effects$conf.low else -effects$conf.high
}

tipping_biases <- function(curve, direction) {
  against <- curve[direction * curve$bias >= 0, ]
  against <- against[order(abs(against$bias)), ]
  c(
    interval = first_zero(against$bias, margin_from_zero(against, direction)),
    estimate = first_zero(against$bias, direction * against$estimate)
  )
}

first_zero <- function(x, y) {
  past <- match(TRUE, y <= 0)
  if (is.na(past) || past == 1) {
    return(x[past])
  }
  stats::approx(y[past - 1:0], x[past - 1:0], 0)$y
}
