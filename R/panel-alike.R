# Comparing like with like: the untreated groups as the user's weights count them, and within the classes of `by`.
#
# Both are fixed covariates, which the model always has and does not report. A class's indicator gives it a path of its
# own. Each cohort's weights are centred at their weighted mean, so that every cohort meets the weighted controls.

# As panel_job(). If `data` has a `weight` that matters, `cells$balance` is what it adds on the link.
alike_job <- function(data, rules, ...) {
  added <- alike_columns(data)
  columns <- cbind(added$strata, added$weights)
  if (length(columns) == 0) {
    return(panel_job(data, rules, ...))
  }
  terms <- length(rules$change$selected)
  named <- c(colnames(data$fixed), dimnames(data$varying)[[3]])
  colnames(columns) <- utils::tail(make.unique(c(named, rep("(alike)", ncol(columns)))), ncol(columns))
  data$column_term <- append(data$column_term, rep(terms + 1, ncol(columns)), length(colnames(data$fixed)))
  data$fixed <- cbind(data$fixed, columns)
  job <- panel_job(data, with_known_term(rules), ...)
  read <- function(sampled, cores) {
    posterior <- job$read(sampled, cores)
    if (!is.null(added$weights)) {
      paths <- posterior$paths$mean[, utils::tail(colnames(columns), ncol(added$weights)), drop = FALSE]
      posterior$cells$balance <- tcrossprod(added$weights, paths)
    }
    hide_columns(posterior, colnames(columns), terms)
  }
  list(request = job$request, read = read)
}

hide_columns <- function(posterior, names, terms) {
  parameters <- posterior$parameters
  shown <- !(parameters$component == "change" & parameters$term %in% names)
  posterior$parameters <- without_row_names(parameters[shown, ])
  posterior$draws <- posterior$draws[, , shown, drop = FALSE]
  posterior$inclusion <- posterior$inclusion[seq_len(terms), ]
  posterior$paths <- lapply(posterior$paths, function(paths) paths[, !colnames(paths) %in% names, drop = FALSE])
  posterior
}

# Matrices of groups by the columns of the `strata`, and by those of the `weights`. Either may be NULL.
alike_columns <- function(data) {
  if (is.null(data[["weight"]]) && is.null(data[["stratum"]])) {
    return(NULL)
  }
  status <- cell_status(data)
  controls <- lasting_controls(status)
  size <- mean_by_group(mass_of(data), data)
  if (!family_of(data)$has_variance && data$effect == "flexible") {
    # A mean of risks or rates follows the groups that have the most events.
    slopes <- family_of(data)$variance(family_of(data)$from_link(family_of(data)$likelihood$observed(data)))
    size[controls] <- mean_by_group(mass_of(data) * slopes, data)[controls]
  }
  stratum <- if (is.null(data[["stratum"]])) rep(1, length(size)) else data$stratum
  strata <- sort(unique(stratum[controls]))
  # A group with no stratum is compared with all the controls.
  indicator <- function(one) {
    replace(stratum == one, is.na(stratum), stats::weighted.mean(stratum[controls] %in% one, size[controls]))
  }
  weights <- function(one) centred_weights(data, stratum %in% one, status$onset, controls, size)
  list(
    strata = do.call(cbind, lapply(strata[-1], indicator)),
    weights = if (!is.null(data[["weight"]])) do.call(cbind, lapply(strata, weights))
  )
}

# The groups that are never treated or, if there are none, the last to adopt.
lasting_controls <- function(status) {
  onset <- replace(status$onset, is.na(status$onset), Inf)
  fitted <- rowSums(status$fitted) > 0
  fitted & onset == max(onset[fitted])
}

# The column for the `members` of one stratum, or NULL where their controls' weights are too even to matter.
centred_weights <- function(data, members, onset, controls, size) {
  weight <- relative_weights(data)
  controls <- members & controls
  if (!are_uneven(weight[controls])) {
    return(NULL)
  }
  centred <- function(groups) weight[groups] - stats::weighted.mean(weight[groups], size[groups])
  reach <- max(abs(centred(controls)))
  column <- numeric(length(weight))
  members <- members & size > 0
  for (cohort in split(which(members), match(onset, onset)[members])) {
    # The controls cannot say what goes with a weight far beyond their own.
    column[cohort] <- centred(cohort) * reach / max(abs(centred(cohort)), reach)
  }
  column
}

# A modelled effect puts the treated cells in the model, which then follows the commonest kind of treated group.
matching_weights_note <- function(fit) {
  data <- fit$data
  is_modelled <- data$effect != "flexible" && !is.null(fit$posterior$cells[["balance"]])
  if (is_modelled && balances_controls(data$cells, !is.na(fitted_status(fit)$onset))) {
    new_notes("weights_with_modelled_effect", "warning", 1, paste0(
      "The weights, ", show_names(data$roles$weights), ", balance the controls, but with `effect = \"", data$effect,
      "\"` they may not remove all the bias. Use `effect = \"flexible\"`, or put the confounders in the formula."
    ))
  }
}

# Weights that differ among the treated may be populations or inverse probabilities, and the data cannot say which.
warn_of_lost_balance <- function(fit) {
  balance <- fit$posterior$cells[["balance"]]
  status <- fit$posterior$status
  if (is.null(balance)) {
    return(invisible())
  }
  moved <- balance - rowSums(balance * status$fitted) / pmax(rowSums(status$fitted), 1)
  step <- c(fit$posterior, fit$posterior$completed[[1]])$units$step
  if (abs(mean(moved[status$treated & status$estimable])) > step / 2) {
    warn_hdid(
      paste0(
        "`average = \"groups\"` counts the treated groups equally, but the controls' trends go with their weights, ",
        show_names(fit$data$roles$weights), ". If those come from a propensity score, this average is confounded."
      ),
      "Use the default `average`. Or weight the treated groups by 1, and the controls by their odds of treatment.",
      class = "hdid_warning_lost_balance"
    )
  }
}
