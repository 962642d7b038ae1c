#' Refit with some arguments changed
#'
#' Refits with the same seed and settings. A change of `method`, `prior`, `assignment`, `trends` or the sampler's
#' settings needs no data. Other changes look for the data under their original names, and refuse them if their
#' summaries have changed. To use changed data, give them as `data`.
#'
#' @param object A fit.
#' @param formula. A formula of changes, as in `. ~ . + age`.
#' @param ... The fitter's arguments to change, by name.
#' @param evaluate `FALSE` to return the call without fitting.
#' @return A new fit, or a call.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ ivd, pcmh, "clinic", "year", "score", seed = 1)
#' update(fit, . ~ . + age, method = "double")
#' @name update.hdid_fit
#' @export
update.hdid_model <- function(object, formula., ..., evaluate = TRUE) { # nolint: object_name_linter.
  fit <- check_fit(object, "object")
  engine <- engine_of(fit$data)
  fitter <- get(engine$fitter, topenv())
  changes <- capture_changes(fitter, ...)
  formula <- if (!missing(formula.)) check_class(formula., "formula.", "formula", "`~`")
  if (!is.null(formula)) {
    changes$formula <- without_objects(stats::update(stats::formula(fit), formula))
  }
  fitted <- as_fitted(fit, names(changes))
  call <- changed_call(fitted, changes)
  if (!check_flag(evaluate, "evaluate")) {
    return(call)
  }
  # The changes are evaluated here only if the fit's summaries may be enough.
  needs_no_data <- c("method", "prior", "cores", "progress", names(fit$settings), engine$read$assumptions)
  if (all(names(changes) %in% needs_no_data)) {
    values <- list(...)
    needed <- if (!is.null(values$method)) method_terms(as_method(values$method))
    if (!anyNA(match_terms(as.character(needed), c(fit$data$terms$term, names(fit$data$dropped))))) {
      return(update_from_summaries(fit, values, without_objects(call)))
    }
  }
  envir <- with_fitted_constants(parent.frame(), fit$data$recipe, formula)
  rerun(fitter, fitted, changes, envir, function(data, group_data) {
    completed_difference(fit$data, data, function(problem, data) {
      engine$read$difference(problem, data, group_data, still_used(fit$data, changes), envir)
    })
  })
}

# The fit's treatments and terms, less those that the update takes out.
still_used <- function(problem, changes) {
  named <- all.vars(if (is.null(changes[["formula"]])) problem$recipe$formula else changes[["formula"]])
  stays <- vapply(problem$recipe$terms, function(term) all(all.vars(term_call(term)) %in% named), TRUE)
  treatment <- if (!any(c("treatment", "adoption") %in% names(changes))) problem$roles$treatment
  c(treatment, labels_of(problem$recipe$terms)[stays])
}

# The fit's call, with values in place of variables: in a loop over outcomes or
# methods, those have moved on.
as_fitted <- function(fit, changed) {
  data <- fit$data
  labelled <- !is.na(data$treatment_coding$treated)
  values <- c(
    engine_of(data)$read$arguments(data), data$roles, fit[c("method", "prior")], given_settings(fit$settings),
    list(
      formula = data$recipe$formula, family = data$family, periods = data$cells$periods,
      keep = terms_formula(data$recipe$terms[which(data$terms$keep & !is_modifier(data$terms))]),
      casemix = terms_formula(data$recipe$casemix),
      treated = if (any(labelled)) stats::setNames(data$treatment_coding$treated, data$treatment_coding$name)[labelled]
    )
  )
  call <- fit$call
  # Either way of giving a panel's treatment replaces the other.
  if ("adoption" %in% changed) call[c("treatment", "treated")] <- NULL
  if ("treatment" %in% changed) call["adoption"] <- NULL
  is_variable <- function(name) !is_call_to(call[[name]], "~") && length(all.vars(call[[name]])) > 0
  # The same words may make another prior, or another assumption, in another release.
  pinned <- c("seed", if (fit$package_version != hdid_version()) c("prior", engine_of(data)$read$assumptions))
  for (name in c(pinned, Filter(is_variable, setdiff(names(call), c("", "data", "group_data"))))) {
    call[[name]] <- values[[name]]
  }
  call
}

update_from_summaries <- function(fit, values, call) {
  arguments <- c(
    fit[c("method", "prior")], given_settings(fit$settings),
    list(cores = getOption("mc.cores", 2), progress = interactive())
  )
  arguments[names(values)] <- values
  engine <- engine_of(fit$data)
  problem <- engine$read$assume(fit$data, values[names(values) %in% engine$read$assumptions])
  signal_notes(fit_problem(problem, check_plan(arguments, engine), call), skip = fit$data$notes$kind)
}
