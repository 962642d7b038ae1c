# What print(), summary() and glance() say of two periods alone.

two_period_headline <- function(fit, level) {
  # A fit that an earlier release stored would have to be sampled again for its risk ratio.
  scales <- if (!is.null(fit$means)) intersect("risk_ratio", scales_of(fit$data))
  list(
    averages = scale_table(fit, scales, level), double = double_table(fit, level), double_terms = fit[["double"]]$terms
  )
}

two_period_summary <- function(fit, level) {
  list(
    coefficients = estimate_table(fit, coefficients_of(fit, "change"), level),
    tau = estimate_table(fit, variables_of(fit, "tau"), level), arm_tau = arm_tau_table(fit, level)
  )
}

two_period_summary_lines <- function(x, digits) {
  heading <- paste("Model for the change in", modelled_label(x$data))
  list(
    coefficients = estimate_lines(heading, x$coefficients, x$level, digits),
    tau = estimate_lines(
      "Standard deviations between groups, beyond what the models explain", rbind(x$tau, x$arm_tau), x$level, digits
    )
  )
}

two_period_glance <- function(fit) {
  list(
    sampler = fit$settings$sampler, n_baseline = sum(fit$inclusion$baseline),
    tau_change = mean_tau(fit, "change"), tau_baseline = mean_tau(fit, "baseline")
  )
}

describe_typical_group <- function(data, components) {
  estimands <- lapply(components, estimand_of_component, data = data)
  on_link <- field_of(estimands, "averages") == "link"
  whose <- c(treated = "the individuals in treated groups", all = "all individuals, treated or not")
  modifiers <- enumerate(data$modifiers$terms)
  subject <- if (has_several_measures(data)) paste("The", estimand_with(data, scale = "ratio")$measure) else "This"
  paste(collapse = " ", c(
    if (is.null(data$modifiers)) {
      paste(subject, "is the effect in a typical group, whatever its size.")
    } else {
      paste0(
        subject, " is the mean over ", if (is_dose(data$treatment[, 1])) "all individuals" else whose[["treated"]],
        if (has_several_measures(data)) ", taken in logarithms", ". The effect may differ by ", modifiers, "."
      )
    },
    sprintf("The %s is for %s.", field_of(estimands, "measure"), whose[field_of(estimands, "over")])[!on_link],
    "For other averages, see hdid_effects()."
  ))
}

describe_contrast <- function(data, index, estimand) {
  treatment <- data$treatment_coding[index, ]
  changed <- treatment$entered == "change"
  values <- sort(unique(data$treatment[, index]), decreasing = TRUE)
  # A coefficient is per unit, but a comparison of means is of a treatment's two values.
  compares <- length(values) == 2 && (values[[1]] - values[[2]] == 1 || estimand$averages == "mean")
  if (!is.na(treatment$treated)) {
    labels <- c(show_values(treatment$treated), show_values(treatment$control))
    if (changed) paste("switch from", labels[[2]], "to", labels[[1]]) else paste(labels, collapse = " vs ")
  } else if (compares) {
    paste0(if (changed) "change of ", format(values[[1]]), " vs ", format(values[[2]]))
  } else if (estimand$averages == "mean" && estimand$over == "treated") {
    if (changed) "the changes made vs none" else "the doses given vs none"
  } else {
    if (changed) "per unit of change" else "per unit"
  }
}

describe_entered <- function(data) {
  labels <- c(
    "as is" = "as is", change = "change", both = "before and change", modifier = "modifier",
    before = paste0("before (", data$cells$periods[[1]], ")"), after = paste0("after (", data$cells$periods[[2]], ")")
  )
  unname(labels[data$terms$entered])
}

describe_sample <- function(data) {
  n <- round(colSums(raw_cells(data$cells)$n))
  paste0(
    count_of(length(data$cells$groups), "group"), " (", data$roles$group, "); ",
    count_of(n[[1]], if (family_of(data)$counts_over_time) "row" else "individual"), " before and ", show_count(n[[2]]),
    " after",
    if (!is.null(data$roles$id)) {
      paste0(", ", show_count(sum(seen_twice(data))), " of them seen both times (", data$roles$id, ")")
    },
    describe_adjustments(data)
  )
}
