# Signs that the effect of two periods varies in a way that its average does not allow for.

# Whether these shifts of the effects are beyond chance, and large enough to matter.
is_marked_shift <- function(fit, shift, error) {
  spreads <- apply(pooled_draws(fit, variables_of(fit, "effect")), 2, stats::sd)
  any(abs(shift) > pmax(2.5 * error, 0.5 * spreads))
}

depends_on_size <- function(fit, shift) {
  is_marked_shift(fit, colMeans(shift)[-1], apply(shift, 2, stats::sd)[-1])
}

warn_of_sizes <- function(fit, shift) {
  if (depends_on_size(fit, shift)) {
    cause <- if (is.null(fit$data$modifiers)) "a prior on the effect" else "`modifiers`"
    warn_hdid(
      paste0(
        "The effect seems to depend on the groups' sizes, which this fit's ", measure_label(fit$data), " does not ",
        "allow for. Weighting the groups as `average` asks would move it by about ",
        enumerate(format(colMeans(shift)[-1], digits = 2)), "."
      ),
      paste0("Add the groups' sizes to `modifiers`, or fit without ", cause, "."),
      class = "hdid_warning_effect_by_size"
    )
  }
}

# One slope for both arms gives the mean over the treated only if the effect is the same at every value of a covariate.
warn_of_modifiers <- function(fit) {
  data <- fit$data
  design <- likely_design(fit)
  terms <- which(fit$inclusion$change > 0.5 & !is_modifier(data$terms) & !data$terms$term %in% data$modifiers$terms)
  x <- data$x[, data$column_term %in% terms, drop = FALSE]
  if (ncol(data$treatment) > 1 || is_dose(data$treatment) || ncol(x) == 0 || 2 * (ncol(design) + ncol(x)) > nrow(x)) {
    return(invisible())
  }
  treated <- modified_weights(data, "groups")
  wider <- cbind(design, sweep(x, 2, colSums(x * proportions(treated))) * c(doses_given(data)))
  if (qr(wider)$rank < ncol(wider)) {
    return(invisible())
  }
  changes <- working_changes(fit, data$cells)
  variance <- mean_tau_squared(fit) + changes$variance
  contrast <- regression_weights(wider, 1 / variance)[2, ] - regression_weights(design, 1 / variance)[2, ]
  shift <- sum(contrast * changes$change)
  if (is_marked_shift(fit, shift, 1.2 * sqrt(sum(contrast^2 * variance)))) {
    warn_hdid(
      paste0(
        "The effect seems to vary with ", show_names(data$terms$term[terms], last = "or"), ", in which the arms ",
        "differ. Allowing for that would move the treated groups' ", measure_label(data), " by about ",
        format(shift, digits = 2), "."
      ),
      "Name such terms in `modifiers`.",
      class = "hdid_warning_effect_by_covariate"
    )
  }
}
