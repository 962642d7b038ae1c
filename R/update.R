#' Refit with some arguments changed
#'
#' A change of `method`, `prior`, `sampler`, `chains`, `draws`, `warmup`, `thin`
#' or `seed` uses the group summaries in the fit. It needs no data, so it also
#' works on a fit read from a file, and it keeps the fit's seed unless you give
#' another. Any other change runs the call again with the same seed, and needs
#' `data` and `group_data` under their original names. Other arguments keep the
#' values that they had, even if they were given as variables that have changed.
#'
#' @param object A fit from [hdid_fit()].
#' @param formula. A formula: changes to the fit's, as in `. ~ . + age`.
#' @param ... Named arguments of [hdid_fit()] to change.
#' @param evaluate `TRUE` to refit, or `FALSE` to return the changed call.
#' @return A new fit, or a call.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ age + ivd, pcmh,
#'   group = "clinic", period = "year", treatment = "score", seed = 1
#' )
#' confint(update(fit, method = "double"), "score")
#' confint(update(fit, . ~ . + tobacco), "score")
#' @export
update.hdid_fit <- function(object, formula., ..., evaluate = TRUE) { # nolint: object_name_linter.
  fit <- check_fit(object, "object")
  evaluate <- check_flag(evaluate, "evaluate")
  changes <- check_changes(match.call(expand.dots = FALSE)$...)
  if (!missing(formula.)) {
    check_class(formula., "formula.", "formula", "`~`")
    changes$formula <- without_objects(stats::update(stats::formula(fit), formula.))
  }
  call <- as_fitted(fit)
  call[names(changes)] <- changes
  if (!evaluate) {
    return(call)
  }
  if (all(names(changes) %in% c("method", "prior", "cores", "progress", names(fit$settings)))) {
    values <- list(...)
    needed <- if (!is.null(values$method)) method_terms(as_method(values$method))
    if (!anyNA(match_terms(as.character(needed), c(fit$data$terms$term, names(fit$data$dropped))))) {
      return(update_from_summaries(fit, values, storable_call(call)))
    }
  }
  rerun(call, parent.frame())
}

# The fit's call, with values in place of variables: in a loop over outcomes or
# methods, those have moved on.
as_fitted <- function(fit) {
  data <- fit$data
  labelled <- !is.na(data$treatment_coding$treated)
  values <- c(
    data$roles, fit[c("method", "prior")], fit$settings,
    list(
      formula = data$recipe$formula, family = data$family, periods = data$cells$periods,
      keep = call("~", sum_call(lapply(data$recipe$terms[data$terms$keep], term_call))),
      treated = if (any(labelled)) stats::setNames(data$treatment_coding$treated, data$treatment_coding$name)[labelled]
    )
  )
  call <- fit$call
  is_variable <- function(name) !is_call_to(call[[name]], "~") && length(all.vars(call[[name]])) > 0
  # The same words may make another prior in another release.
  pinned <- c("seed", if (fit$package_version != hdid_version()) "prior")
  for (name in c(pinned, Filter(is_variable, setdiff(names(call), c("", "data", "group_data"))))) {
    call[[name]] <- values[[name]]
  }
  call
}

check_changes <- function(changes) {
  changes <- as.list(changes)
  valid <- setdiff(names(formals(hdid_fit)), "...")
  refuse_arguments(rlang::names2(changes)[!rlang::names2(changes) %in% valid], valid)
  changes
}

update_from_summaries <- function(fit, values, call) {
  arguments <- c(
    fit[c("method", "prior")], fit$settings,
    list(cores = getOption("mc.cores", 2), progress = interactive())
  )
  arguments[names(values)] <- values
  updated <- fit_problem(
    fit$data, as_method(arguments$method), check_prior(arguments$prior),
    do.call(check_settings, arguments[names(fit$settings)], quote = TRUE), call,
    check_count(arguments$cores, "cores"), check_flag(arguments$progress, "progress")
  )
  signal_notes(updated, skip = fit$data$notes$kind)
}

rerun <- function(call, envir) {
  for (name in intersect(c("data", "group_data"), names(call))) {
    source <- call[[name]]
    if (is.symbol(source) && !is.data.frame(get0(as.character(source), envir))) {
      stop_hdid(
        paste0("This change needs the data, and there is no data frame `", as.character(source), "` here."),
        paste0("A fit keeps only group summaries. Give the data again: `update(fit, ..., ", name, " = )`."),
        class = "hdid_error_argument"
      )
    }
  }
  # The package need not be attached where the call is run.
  call[[1]] <- hdid_fit
  eval(call, envir)
}
