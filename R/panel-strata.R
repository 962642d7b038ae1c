# Effects by classes of groups. A class may follow a trend of its own, which would be read as its effect unless its
# treated groups are compared with its own untreated ones.

# Each class with controls is a column of the model.
most_strata <- 60

# `classes` is from classify_groups(), or NULL. Gives the `fit` to read the effects from, which is a new one unless the
# given fit's covariates already tell the classes apart, and a `text` that says what is compared.
compare_within_classes <- function(fit, classes) {
  class <- classes$class
  if (is.null(class) || is_in_covariates(fit, class)) {
    return(list(fit = fit))
  }
  status <- fitted_status(fit)
  controls <- lasting_controls(status)
  treated <- sort(unique(class[rowSums(status$treated & status$estimable) > 0]))
  within <- intersect(treated, class[controls])
  within <- if (length(within) <= most_strata) Filter(function(one) stands_alone(fit, class %in% one), within)
  pooled <- class_labels(classes)[setdiff(treated, within)]
  if (length(within) == 0) {
    return(list(fit = fit, text = paste(
      "The classes lack untreated groups of their own, so a difference between their trends would be read as a",
      "difference in effect."
    )))
  }
  stratum <- ifelse(class %in% within, class, ifelse(controls | !class %in% treated, 0, NA))
  # The others have no path of their own unless there are controls among them.
  stratum[stratum %in% 0 & !any(controls & stratum %in% 0)] <- NA
  warn_of_pooled_classes(pooled)
  if (length(unique(stratum[controls])) > 1) {
    fit <- refit_with_strata(fit, stratum)
  }
  list(fit = fit, text = paste0(
    "Each row's groups are compared with the untreated groups of their own class",
    if (length(pooled) > 0) paste(", except where", enumerate(pooled, 5, "or")), "."
  ))
}

refit_with_strata <- function(fit, stratum) {
  cores <- check_count(getOption("mc.cores", 2), "mc.cores")
  refit <- refit_silently(replace(fit, "data", list(with_strata(fit$data, stratum))), cores = cores)
  refit$notes <- refit$notes[!refit$notes$kind %in% fit$notes$kind, ]
  warn_of_new_notes(list(refit), fit, "The model was fitted again, with a trend for each class of `by`.")
  refit
}

# Whether each class's indicator is a combination of the fixed covariates that the model may use.
is_in_covariates <- function(fit, class) {
  present <- fit$posterior$rules$change$present[fit$data$column_term]
  x <- fit$data$x[, present & !varying_columns(fit$data), drop = FALSE]
  class <- match(class, unique(class))
  max(class) <= ncol(x) + 1 && all(abs(qr.resid(qr(cbind(1, scale(x))), diag(max(class))[class, ])) < 1e-6)
}

# Whether these groups alone give an effect to each of their cells that has one in the fit.
stands_alone <- function(fit, members) {
  whole <- fitted_status(fit)$estimable[members, , drop = FALSE]
  alone <- problem_status(take_groups(replace(fit$data, "imputations", NULL), which(members)))
  alone$identified && all(alone$estimable | !whole)
}

with_strata <- function(problem, stratum) {
  problem$cells$stratum <- stratum
  if (!is.null(problem$imputations)) {
    problem$imputations <- lapply(problem$imputations, with_strata, stratum)
  }
  problem
}

warn_of_pooled_classes <- function(labels) {
  if (length(labels) > 0) {
    warn_hdid(
      paste0(
        "There are too few untreated groups where ", enumerate(labels, 5, "or"), ", so those treated groups are ",
        "compared with all the untreated ones. Any trend of their own is then read as an effect."
      ),
      "Merge classes in `by`, so that each has untreated groups in every period.",
      class = "hdid_warning_class_without_controls"
    )
  }
}
