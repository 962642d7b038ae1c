# The effects of a fit of two periods: overall, or by its modifiers.

two_period_effects <- function(fit, request, group_data = NULL) {
  data <- fit$data
  estimand <- request$estimand
  if (request$estimator != "model") {
    remedy <- "For the contrast, use `hdid_panel()`, which also works with two periods."
    stop_argument("estimator", "\"model\" for a fit from `hdid_fit()`", request$estimator, remedy)
  }
  if (!identical(request$by, "overall")) {
    # Groups that are alike in the modifiers share a rate ratio, which is then also the ratio of their mean rates.
    if (family_of(data)$link == "log" && estimand$compares == "ratio" && is_binary(data$treatment)) {
      estimand$averages <- "link"
    }
    check_by_modifiers(data, request$by, group_data, estimand)
  }
  found <- average_effects(fit, request$by, request$average, estimand)
  new_effects(found$rows, list(found), describe_average(data, request))
}

describe_average <- function(data, request) {
  has_dose <- any(apply(data$treatment, 2, is_dose))
  on_link <- request$estimand$averages == "link"
  everyone <- request$estimand$over == "all" || (on_link && has_dose)
  about <- describe_request(data, request, if (everyone) "all groups" else "the treated groups")
  about$assumed <- if (has_dose && !everyone) "For a dose, this compares the doses given with none."
  about
}

# The `rows`, and the `estimate` and `draws` of each.
average_effects <- function(fit, by, average, estimand) {
  # A fit that an earlier release stored has no `means`, but its summaries give them again.
  if (estimand$averages == "mean" && is.null(fit$means) && (estimand$over == "treated" || average == "groups")) {
    fit <- refit_silently(fit)
  }
  link <- link_effects(fit, by, average)
  draws <- if (estimand$averages == "mean") {
    compare_means(fit, estimand, average, link$shift)
  } else if (estimand$compares == "ratio") {
    exp(link$modelled + c(link$shift))
  } else {
    link$modelled + c(link$shift)
  }
  estimate <- if (estimand$compares == "ratio") ratio_estimates(draws, estimand) else unname(colMeans(draws))
  list(rows = link$rows, estimate = estimate, draws = unname(draws))
}

# The draws of the effects as `modelled` in each of the `rows`, and of the `shift` that weighting the groups by
# `average` adds to each treatment's.
link_effects <- function(fit, by, average) {
  problems <- completed_problems(fit$data)
  # An imputed modifier puts a group in different classes in different imputations.
  classes <- lapply(problems, effect_classes, by, average)
  if (!all(vapply(classes, function(found) identical(found$rows, classes[[1]]$rows), NA))) {
    stop_data(
      "The values of `by` among the treated groups differ between the imputations.",
      "Use categories that occur in every imputation, as in `~ I(beds > 100)`."
    )
  }
  coefficients <- pooled_draws(fit, coefficients_of(fit, "change"))
  chosen <- split(seq_len(nrow(coefficients)), rep(seq_along(problems), each = nrow(coefficients) / length(problems)))
  modelled <- Map(function(found, draws) {
    tcrossprod(coefficients[draws, colnames(found$combination), drop = FALSE], found$combination)
  }, classes, chosen)
  shift <- weighting_shifts(fit, average, coefficients, chosen)
  if (!is.null(fit$data$modifiers)) {
    warn_of_sizes(shift, coefficients[, fit$data$roles$treatment])
    shift[] <- 0
  }
  list(rows = classes[[1]]$rows, modelled = do.call(rbind, modelled), shift = shift)
}

# Modifiers are the user's own model of how the effect differs, so it is checked and not overruled.
warn_of_sizes <- function(shift, effect) {
  if (abs(mean(shift)) > max(2.5 * stats::sd(shift), 0.5 * stats::sd(effect))) {
    warn_hdid(
      paste0(
        "The effect seems to depend on the groups' sizes, which `modifiers` do not describe. Weighting the groups as ",
        "`average` asks would move the mean effect by about ", format(mean(shift), digits = 2), "."
      ),
      "Add the groups' sizes to `modifiers`, or fit without `modifiers`.",
      class = "hdid_warning_effect_by_size"
    )
  }
}

# The `rows` that have a group to count, and a matrix of the `combination` of coefficients that is each one's effect.
effect_classes <- function(problem, by, average) {
  treatments <- colnames(problem$treatment)
  if (is.null(problem$modifiers)) {
    combination <- structure(diag(length(treatments)), dimnames = list(NULL, treatments))
    return(list(rows = list(term = treatments), combination = combination))
  }
  weights <- modified_weights(problem, average)
  classes <- if (is.character(by)) {
    list(values = list(term = treatments), class = rep(1L, length(weights)))
  } else {
    classify_by(by, as.list(problem$modifiers$table))
  }
  counted <- which(weights > 0 & !is.na(classes$class))
  class <- classes$class[counted]
  values <- centred_modifiers(problem$modifiers, problem$x)[counted, , drop = FALSE]
  combination <- cbind(1, rowsum(values * weights[counted], class) / c(rowsum(weights[counted], class)))
  colnames(combination) <- c(treatments, colnames(problem$x)[is_modifier(problem$terms)[problem$column_term]])
  list(rows = lapply(classes$values, `[`, sort(unique(class))), combination = combination)
}

# Draws by treatments. The sampler's means are at the modelled effects, so they are moved by the `shift`.
compare_means <- function(fit, estimand, average, shift) {
  data <- fit$data
  family <- family_of(data)
  weights <- cell_weights(data$cells, average)[, 2]
  if (estimand$over == "all") {
    stored <- pooled_draws(fit, variables_of(fit, estimand$component))
    slope <- stats::weighted.mean(family$variance(true_means(fit)[, 2]), weights)
    return(shift * slope + if (average == "groups") fit$means$all_groups else stored)
  }
  doses <- apply(data$treatment, 2, doses_given)
  dose <- colSums(doses * weights) / colSums((doses != 0) * weights)
  treated <- fit$means[[paste0("treated_", average)]]
  untreated <- family$to_link(fit$means[[paste0("untreated_", average)]]) - shift * rep(dose, each = nrow(shift))
  untreated <- pmax(family$from_link(untreated), .Machine$double.xmin)
  if (estimand$compares == "ratio") treated / untreated else treated - untreated
}

check_by_modifiers <- function(data, by, group_data, estimand) {
  modifiers <- data$modifiers
  if (is.character(by) || is.null(modifiers)) {
    stop_argument(
      "by", paste0("\"overall\"", if (!is.null(modifiers)) " or a formula of the modifiers", " for this fit"), by,
      "`hdid_fit()` has one effect for all groups, unless it is given `modifiers`, as in `modifiers = ~ rural`.",
      "For effects by event, cohort, period or group, use `hdid_panel()`, which also works with two periods."
    )
  }
  if (!is.null(group_data)) {
    stop_argument("group_data", "left out for a fit from `hdid_fit()`", group_data, "`by` can use only its modifiers.")
  }
  if (estimand$averages == "mean") {
    stop_argument(
      "scale", "an odds ratio, a rate ratio or its logarithm, for effects by modifiers", estimand$scale,
      "`hdid_panel()` compares risks and rates for any set of groups."
    )
  }
  known <- names(modifiers$table)
  is_unknown <- function(variable) !any(all.vars(timed_as_names(variable, known)) %in% known)
  unknown <- Filter(is_unknown, by_variables(by))
  if (length(unknown) > 0) {
    stop_formula(
      paste0("`by` has ", show_names(variable_label(unknown[[1]])), ", which is not among the fit's modifiers."),
      paste0("The model gives the same effect to groups that are alike in ", show_names(modifiers$terms), "."),
      "Fit again with that term in `modifiers`."
    )
  }
}
