# The effects of a fit of two periods: overall, or by its modifiers.

two_period_effects <- function(fit, wanted, scale, group_data) {
  if (wanted$estimator != "model") {
    remedy <- "For the contrast, use `hdid_panel()`, which also works with two periods."
    stop_argument("estimator", "\"model\" for a fit from `hdid_fit()`", wanted$estimator, remedy)
  }
  family <- family_of(fit$data)
  components <- if (is.null(family$ratio)) {
    c(difference = "effect")
  } else {
    stats::setNames(c("effect", family$ratio, family$difference), c(family$link_scale, "ratio", "difference"))
  }
  wanted$scale <- if (is.null(scale)) names(components)[[1]] else check_choice(scale, "scale", names(components))
  component <- components[[wanted$scale]]
  found <- effects_by_modifiers(fit, wanted, group_data, component)
  estimate <- unname(colMeans(found$draws))
  about <- c(wanted, list(label = effect_axis_label(fit$data, component)))
  about$by <- if (is.character(wanted$by)) wanted$by else "formula"
  back <- if (wanted$scale == "ratio") exp else identity
  new_effects(found$rows, list(list(estimate = back(estimate), draws = back(found$draws))), about)
}

# The `rows`, and their `draws`. Those of a ratio are its logarithm's.
effects_by_modifiers <- function(fit, wanted, group_data, component) {
  data <- fit$data
  is_overall <- identical(wanted$by, "overall")
  on_mean <- component %in% family_of(data)$difference
  draws <- pooled_draws(fit, variables_of(fit, if (on_mean) component else "effect"))
  if (is_overall && (is.null(data$modifiers) || wanted$average == "individuals")) {
    return(list(rows = list(term = colnames(draws)), draws = draws))
  }
  check_by_modifiers(data, wanted$by, group_data, on_mean)
  products <- colnames(data$x)[is_modifier(data$terms)[data$column_term]]
  slopes <- pooled_draws(fit, variables_of(fit, "change"))[, products, drop = FALSE]
  # An imputed modifier puts a group in different classes in different imputations.
  classes <- lapply(completed_problems(data), modifier_classes, wanted$by, wanted$average)
  if (!all(vapply(classes, function(found) identical(found$rows, classes[[1]]$rows), NA))) {
    stop_data(
      "The values of `by` among the treated groups differ between the imputations.",
      "Use categories that occur in every imputation, as in `~ I(beds > 100)`."
    )
  }
  chosen <- split(seq_len(nrow(slopes)), rep(seq_along(classes), each = nrow(slopes) / length(classes)))
  shifts <- Map(function(found, rows) tcrossprod(slopes[rows, , drop = FALSE], found$means), classes, chosen)
  list(rows = classes[[1]]$rows, draws = unname(c(draws) + do.call(rbind, shifts)))
}

# The `rows` that have a group to count, and a matrix of their `means` of the centred modifiers.
modifier_classes <- function(problem, by, average) {
  weights <- modified_weights(problem, average)
  classes <- if (is.character(by)) {
    list(values = list(term = problem$roles$treatment), class = rep(1L, length(weights)))
  } else {
    classify_by(by, as.list(problem$modifiers$table))
  }
  counted <- which(weights > 0 & !is.na(classes$class))
  class <- classes$class[counted]
  values <- centred_modifiers(problem$modifiers, problem$x)[counted, , drop = FALSE]
  list(
    rows = lapply(classes$values, `[`, sort(unique(class))),
    means = rowsum(values * weights[counted], class) / c(rowsum(weights[counted], class))
  )
}

check_by_modifiers <- function(data, by, group_data, on_mean) {
  modifiers <- data$modifiers
  if (is.character(by) && by != "overall" || is.null(modifiers)) {
    stop_argument(
      "by", paste0("\"overall\"", if (!is.null(modifiers)) " or a formula of the modifiers", " for this fit"), by,
      "`hdid_fit()` has one effect for all groups, unless it is given `modifiers`, as in `modifiers = ~ rural`.",
      "For effects by event, cohort, period or group, use `hdid_panel()`, which also works with two periods."
    )
  }
  if (!is.null(group_data)) {
    stop_argument("group_data", "left out for a fit from `hdid_fit()`", group_data, "`by` can use only its modifiers.")
  }
  if (on_mean) {
    stop_argument(
      "scale", "a ratio or its logarithm, for anything but the mean over all individuals", "difference",
      "`hdid_panel()` gives differences for any set of groups."
    )
  }
  variables <- if (!is.character(by)) by_variables(by)
  known <- names(modifiers$table)
  unknown <- Filter(function(variable) !any(all.vars(timed_as_names(variable, known)) %in% known), variables)
  if (length(unknown) > 0) {
    stop_formula(
      paste0("`by` has ", show_names(variable_label(unknown[[1]])), ", which is not among the fit's modifiers."),
      paste0("The model gives the same effect to groups that are alike in ", show_names(modifiers$terms), "."),
      "Fit again with that term in `modifiers`."
    )
  }
}
