# What print(), summary() and glance() say of two periods alone.

two_period_headline <- function(fit, level) {
  list(
    averages = suppressWarnings(scale_table(fit, intersect("risk_ratio", scales_of(fit$data)), level), "hdid_warning"),
    by_size = depends_on_size(fit, weighting_shifts(fit, "individuals")),
    double = second_table(fit, level, "double"), double_terms = fit$second$double$terms,
    other_assignment = second_table(fit, level, two_period_assignments)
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
  whose <- c(treated = "the individuals in treated groups", all = "all individuals, if each had that effect")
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
  # The others are per unit.
  as_given <- estimand$averages == "mean" && estimand$over == "treated"
  compares <- length(values) == 2 && (if (as_given) !changed || 0 %in% values else values[[1]] - values[[2]] == 1)
  if (!is.na(treatment$treated)) {
    labels <- c(show_values(treatment$treated), show_values(treatment$control))
    if (changed) paste("switch from", labels[[2]], "to", labels[[1]]) else paste(labels, collapse = " vs ")
  } else if (compares) {
    paste0(if (changed) "change of ", format(values[[1]]), " vs ", format(values[[2]]))
  } else if (as_given) {
    paste0(if (changed) "the changes made" else "the doses given", " vs none", if (any(values < 0)) ", higher first")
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

two_period_settings <- function(data) {
  assumed <- "Groups were chosen for their outcomes or by lot, so those with the same baseline are compared"
  c(Assumed = if (identical(data$assignment, "outcomes")) assumed, Data = describe_sample(data))
}

describe_sample <- function(data) {
  n <- round(colSums(raw_cells(data$cells)$n))
  are_rows <- family_of(data)$counts_over_time && is.null(data$roles$n)
  paste0(
    count_of(length(data$cells$groups), "group"), " (", data$roles$group, "); ",
    count_of(n[[1]], if (are_rows) "row" else "individual"), " before and ", show_count(n[[2]]), " after",
    if (!is.null(data$roles$id)) {
      paste0(", ", show_count(sum(seen_twice(data))), " of them seen both times (", data$roles$id, ")")
    },
    if (has_unknown_sd(data$cells)) paste0("; noise by the size of ", data$roles$n),
    describe_adjustments(data)
  )
}
