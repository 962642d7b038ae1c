# What a panel's fit has to say about its own sampling and assumptions. Each function gives one note, or NULL.

panel_notes <- function(fit) {
  bind_notes(
    convergence_note(fit), precision_note(fit), extreme_draws_note(fit), growth_note(fit), followed_note(fit),
    no_events_note(fit), few_controls_note(fit), unused_prior_note(fit$prior)
  )
}

# The posterior's tails can be too heavy for it to have a variance, as where a group is never seen untreated.
extreme_draws_note <- function(fit) {
  effect <- summarise_variables(fit, 1)
  if (isTRUE(effect$std.error > effect$conf.high - effect$conf.low) && effect$conf.high > effect$conf.low) {
    new_notes("extreme_draws", "warning", 1, paste(
      "A few extreme draws dominate the effect's estimate and standard deviation, but not its interval.",
      "Report the interval with the median of the draws, or fit again with another `seed`."
    ))
  }
}

unused_prior_note <- function(prior) {
  if (prior$tau_spread != formals(hdid_prior)$tau_spread) {
    new_notes("unused_prior", "message", 1, "The prior's `tau_spread` is for two periods, and does nothing in a panel.")
  }
}

no_events_note <- function(fit) {
  status <- fitted_status(fit)
  levels <- family_of(fit$data)$to_link(fit$data$cells$mean)
  parts <- list(treated = status$treated & status$estimable, untreated = status$untreated)
  ends <- lapply(Filter(any, parts), function(cells) unique(levels[cells]))
  ends <- unlist(Filter(function(values) length(values) == 1 && is.infinite(values), ends))
  if (length(ends) > 0) {
    new_notes("separation", "warning", length(ends), paste0(
      "`", fit$data$outcome, "` has ",
      enumerate(paste(ifelse(ends < 0, "no", "only"), "events in the", names(ends), "cells")),
      ", so the size of a ratio comes from the prior. Report the ", measure_label(fit$data), "."
    ))
  }
}

# A fixed covariate's coefficient in a period is learned from the groups that the model sees then.
few_controls_note <- function(fit) {
  rules <- fit$posterior$rules$change
  columns <- count_unselected(rules, fit$data$column_term[!varying_columns(fit$data)])
  status <- fit$posterior$status
  groups <- min(colSums(status$fitted)[colSums(status$treated & status$estimable) > 0])
  if (columns > 0 && columns + 2 > groups) {
    new_notes("saturated", "warning", columns, paste0(
      "The model has ", count_of(columns, "fixed covariate"), " without selection and only ", count_of(groups, "group"),
      " to learn them from in some period, so the interval reflects the prior and not the data. Use fewer covariates, ",
      "or a `method` that selects them."
    ))
  }
}

growth_note <- function(fit) {
  growth <- fit$posterior$growth
  limits <- if (!is.null(growth)) stats::quantile(growth, tail_probabilities(0.95), names = FALSE)
  if (is.null(growth) || prod(sign(limits)) <= 0) {
    return(NULL)
  }
  shown <- format_to_error(c(mean(growth), limits), rep(stats::sd(growth), 3), 2)
  treatment <- fit$data$treatment
  remedy <- if (is_binary(treatment) && !any(switches_off(treatment))) {
    "Use `effect = \"flexible\"` or `\"exposure\"`."
  } else {
    "Its estimate may be biased. If groups can be classed as treated from some period on, give that as `adoption`."
  }
  new_notes("effect_not_constant", "warning", 1, paste0(
    "The data contradict `effect = \"constant\"`: the effect changes by ", shown[[1]], " (95% interval ", shown[[2]],
    " to ", shown[[3]], ")",
    if (has_several_measures(fit$data)) paste(" in its", link_estimand(fit$data)$measure),
    " with each further period of treatment. ", remedy
  ))
}

# Steps that vary less than independent samples would are the mark of the same individuals being measured again.
followed_note <- function(fit) {
  if (is_matching_known(fit$data)) {
    return(NULL)
  }
  cells <- unexplained_cells(fit$data)
  untreated <- fitted_status(fit)$untreated
  pooled <- colSums(cells$ss * untreated, na.rm = TRUE) / colSums((cells$n - 1) * untreated)
  variance <- rep(pooled, each = nrow(cells$n))
  variance <- replace(variance / cells$n, !untreated, NA)
  steps <- column_steps(replace(cells$mean, !untreated, NA))
  weights <- 1 / (variance[, -1, drop = FALSE] + variance[, -ncol(variance), drop = FALSE])
  weights[!is.finite(weights)] <- NA
  df <- sum(pmax(colSums(!is.na(weights)) - 1, 0))
  centred <- sweep(steps, 2, colSums(weights * steps, na.rm = TRUE) / colSums(weights, na.rm = TRUE))
  ratio <- sum(weights * centred^2, na.rm = TRUE) / df
  # Neighbouring steps share a period, which costs a third of their degrees of freedom.
  if (df < 1 || ratio > 0.6 || stats::pchisq(ratio * df / 1.5, df / 1.5) > 0.001) {
    return(NULL)
  }
  new_notes("possibly_matched", "warning", 1, paste0(
    "From one period to the next, the groups' changes in `", fit$data$outcome, "` have only ",
    format(100 * ratio, digits = 2), "% of the variance that sampling different individuals would give, so the ",
    "interval is probably too wide. If individuals are seen more than once, name their column in `id`. ",
    strata_remedy
  ))
}
