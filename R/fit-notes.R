# What a fit has to say about its own sampling and prior. Each function gives
# one note, or NULL.

# `doubts` are the notes that go with second estimates.
fit_notes <- function(fit, rules, collapsed, doubts) {
  separation <- separation_note(fit)
  bind_notes(
    wild_change_note(fit$data), saturation_note(fit, rules), paper_scale_note(fit), collapse_note(collapsed),
    separation,
    # More draws are no remedy where the data give the effect no size.
    if (!identical(separation$level, "warning")) convergence_note(fit),
    do.call(bind_notes, doubts), spread_note(fit$data, fit$prior), skew_note(fit), matching_note(fit),
    leverage_note(fit$data)
  )
}

# Several treatments are merged into one amount, which differs between the arms.
wild_change_note <- function(problem) {
  doses <- doses_given(problem)
  wild_cell_note(problem, cbind(0, doses %*% (sqrt(seq_len(ncol(doses))) / apply(abs(doses), 2, max))))
}

collapse_note <- function(collapsed) {
  if (!any(collapsed)) {
    return(NULL)
  }
  new_notes("tau_collapsed", "warning", sum(collapsed), paste0(
    show_names(c("tau_change", "tau_baseline")[collapsed]), " collapsed to zero, as the paper's improper prior ",
    "allows, so the interval may be much too narrow. Use `prior = hdid_prior()`."
  ))
}

# The paper's N(0, 100^2) is diffuse only for data of a modest size.
paper_scale_note <- function(fit) {
  if (fit$prior$standardise || !family_of(fit$data)$has_variance) {
    return(NULL)
  }
  change <- change_in(fit$data$cells$mean)
  per_treatment <- stats::sd(change) / min(apply(fit$data$treatment, 2, stats::sd))
  largest <- max(abs(mean(fit$data$cells$mean[, 1])), abs(mean(change)), per_treatment)
  if (largest <= 2 * fit$prior$diffuse_sd) {
    return(NULL)
  }
  new_notes("prior_scale", "warning", 1, paste0(
    "The paper's prior gives the intercepts and the effect an sd of ", fit$prior$diffuse_sd, " in the data's own ",
    "units. On the scale of `", fit$data$outcome, "` they could be as large as about ", format(largest, digits = 2),
    ", so the prior pulls them towards zero. Rescale the data, or use `prior = hdid_prior()`."
  ))
}

saturation_note <- function(fit, rules) {
  coefficients <- 1 + ncol(fit$data$treatment) + count_unselected(rules$change, fit$data$column_term) +
    !is.null(fit$data$baseline)
  groups <- length(fit$data$cells$groups)
  if (coefficients < groups) {
    return(NULL)
  }
  new_notes("saturated", "warning", coefficients, paste0(
    "The change model has ", coefficients, " coefficients without selection and only ", count_of(groups, "group"),
    ", so the interval reflects the prior and not the data. Use fewer covariates, or a `method` that selects them."
  ))
}
