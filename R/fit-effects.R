# The effects of a fit of two periods: overall, or by its modifiers.

two_period_effects <- function(fit, request, group_data = NULL) {
  data <- fit$data
  estimand <- request$estimand
  refuse_panel_selection(request)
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
  warn_of_modifiers(fit)
  found <- average_effects(fit, request$by, request$average, estimand)
  if (isTRUE(request$total)) {
    found <- scale_estimates(found, total_factors(data, request))
  }
  new_effects(found$rows, list(found), describe_sums(describe_average(data, request), data, request))
}

describe_average <- function(data, request) {
  estimand <- request$estimand
  everyone <- estimand$over == "all" || (estimand$averages == "link" && any(apply(data$treatment, 2, is_dose)))
  about <- describe_request(data, request, if (everyone) "all groups" else "the treated groups")
  contrasts <- contrast_label(data, data$roles$treatment, estimands = list(estimand))
  c(about, list(assumed = paste0("Treatment: ", enumerate(contrasts), ".")))
}

# The `rows`, and the `estimate` and `draws` of each.
average_effects <- function(fit, by, average, estimand) {
  link <- link_effects(fit, by, average)
  shift <- weighting_shifts(fit, average)
  # These are the user's own model of the effect, so it is checked and not overruled.
  if (!is.null(fit$data$modifiers) || !is.null(fit$prior$effect)) {
    warn_of_sizes(fit, shift)
    shift[] <- 0
  }
  draws <- if (estimand$averages == "link") {
    (if (estimand$compares == "ratio") exp else identity)(link$draws + c(shift[, -1]))
  } else if (estimand$over == "all") {
    difference_over_all(fit, estimand, average, shift[, -1, drop = FALSE])
  } else {
    compare_treated_means(fit, estimand, average, shift)
  }
  estimate <- if (estimand$compares == "ratio") ratio_estimates(draws, estimand) else unname(colMeans(draws))
  list(rows = link$rows, estimate = estimate, draws = unname(draws))
}

# The `rows`, and the `draws` of their effects as the model has them.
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
  draws <- Map(function(found, draws) {
    tcrossprod(coefficients[draws, colnames(found$combination), drop = FALSE], found$combination)
  }, classes, draws_of_problems(fit))
  list(rows = classes[[1]]$rows, draws = do.call(rbind, draws))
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
