# Under a link, an arm with no events in a period has no finite mean. The data then bound the effect on one side only.

separation_note <- function(fit) {
  data <- fit$data
  family <- family_of(data)
  levels <- family$to_link(data$cells$mean)
  if (all(is.finite(levels))) {
    return(NULL)
  }
  causes <- lapply(seq_len(ncol(data$treatment)), function(treatment) {
    unlist(lapply(1:2, function(period) separation_cause(data, treatment, period, levels[, period])))
  })
  if (all(lengths(causes) == 0)) {
    causes[] <- list(empty_arms(data, levels))
  }
  separated <- lengths(causes) > 0
  if (!any(separated)) {
    return(NULL)
  }
  cause <- paste0("`", data$outcome, "` has ", enumerate(unique(unlist(causes)), 4), ". ")
  ratio <- find_estimand(data, "ratio")$measure
  diffuse <- is.na(resolve_prior(fit$prior, colnames(data$treatment))$effect_sd)
  if (!any(separated & diffuse)) {
    return(new_notes("separation", "message", sum(separated), paste0(
      cause, "The size of the ", ratio, " therefore depends on the prior that you gave the effect. Report that prior."
    )))
  }
  new_notes("separation", "warning", sum(separated), paste0(
    cause, "The data then cannot bound the ", ratio, ". Its estimate comes from the diffuse prior, and more ",
    "draws will not help, so do not report it. For a difference in means, fit again ", family$words$difference_remedy,
    ". To estimate the ", ratio, ", give it an informative prior. For example, `prior = hdid_prior(effect = ",
    plausible_effect(data, separated), ")` puts it between 1/20 and 20."
  ))
}

plausible_effect <- function(data, separated) {
  if (length(separated) == 1) {
    return("c(0, 1.5)")
  }
  names <- vapply(colnames(data$treatment)[separated], function(name) deparse(as.name(name), backtick = TRUE), "")
  paste0("list(", paste(names, "= c(0, 1.5)", collapse = ", "), ")")
}

# `levels` are the groups' means on the scale of the link: -Inf for no events, and Inf for only events.
separation_cause <- function(data, treatment, period, levels) {
  dose <- signif(data$treatment[, treatment], 10)
  when <- paste0(" in ", data$roles$period, " ", data$cells$periods[[period]])
  lacking <- c("no events", "only events")
  if (all(levels == -Inf) || all(levels == Inf)) {
    return(paste0(lacking[[1 + (levels[[1]] > 0)]], when))
  }
  with_events <- range(dose[levels > -Inf])
  with_others <- range(dose[levels < Inf])
  if (with_events[[2]] > with_others[[1]] && with_others[[2]] > with_events[[1]]) {
    return(NULL)
  }
  beyond <- list(dose < with_events[[1]] | dose > with_events[[2]], dose < with_others[[1]] | dose > with_others[[2]])
  end <- which.max(vapply(beyond, sum, 0))
  values <- unique(range(dose[beyond[[end]]]))
  where <- paste(arm_label(data$treatment_coding[treatment, ], values), collapse = " to ")
  paste0(lacking[[end]], when, " among the groups with ", where)
}

# Several treatments with two values each mark the arms of one study, such as a control and two others. Where they are
# no more than the model has coefficients for, each arm's mean is free, and so must be finite.
empty_arms <- function(data, levels) {
  columns <- which(!apply(data$treatment, 2, is_dose))
  if (length(columns) < 2) {
    return(NULL)
  }
  labels <- lapply(columns, function(k) arm_label(data$treatment_coding[k, ], signif(data$treatment[, k], 10)))
  arms <- split(seq_len(nrow(levels)), do.call(paste, c(unname(labels), sep = ", ")))
  cases <- expand.grid(arm = seq_along(arms), period = seq_len(2 * (length(arms) <= length(columns) + 1)))
  unlist(Map(function(arm, period) {
    level <- unique(levels[arms[[arm]], period])
    if (length(level) == 1 && is.infinite(level)) {
      paste0(
        if (level < 0) "no" else "only", " events in ", data$roles$period, " ", data$cells$periods[[period]],
        " among the groups with ", names(arms)[[arm]]
      )
    }
  }, cases$arm, cases$period))
}
