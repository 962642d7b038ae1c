# A fit of either kind, as it is stored: a plain list with no function, environment or individual's row.

# call             From storable_call().
# data             From new_problem() or new_panel_problem().
# plan             From new_plan(). The fit keeps its `method`, `prior` and `settings`.
# draws            An array of iterations by chains by variables.
# parameters       A data frame with a row for each variable: its name (`variable`), `component` and `term`.
# inclusion        What hdid_inclusion() returns.
# own              The fields that only this kind has: see sample_two_periods() and sample_panel().
# diagnostics      A data frame of R-hat and effective sample sizes, by `variable`.
# notes            From new_notes(): the problem's, and those about the fit itself.
# package_version  The version of hdid that made the draws.
new_model <- function(call, data, plan, draws, parameters, inclusion, own, diagnostics = list(), notes = new_notes(),
                      package_version = hdid_version()) {
  engine <- engine_of(data)
  shape <- c(plan$settings$draws, plan$settings$chains * length(completed_problems(data)), nrow(parameters))
  check_fields(
    "fit", is.call(call), all(dim(draws) == shape), nrow(inclusion) == nrow(data$terms), is.list(own),
    is.list(diagnostics), is.data.frame(notes)
  )
  fit <- c(
    list(format_version = engine$format, package_version = package_version, call = call, data = data),
    plan[c("method", "prior", "settings")], list(draws = draws, parameters = parameters, inclusion = inclusion), own,
    list(diagnostics = diagnostics, notes = notes)
  )
  structure(fit, class = c(engine$class, "hdid_model"))
}

# Fits that earlier releases stored lack the parent class, so NAMESPACE also gives each kind the parent's methods.
#' @evalNamespace directives_for_stored_fits()
directives_for_stored_fits <- function() {
  methods <- ls(topenv(), pattern = "[.]hdid_model$")
  generics <- sub("([.]summary)?[.]hdid_model$", "", methods)
  homes <- c(
    as_draws = "posterior::", log_lik = "rstantools::", posterior_predict = "rstantools::", pp_check = "bayesplot::",
    loo = "loo::", model_parameters = "parameters::", standard_error = "parameters::",
    model_performance = "performance::", tbl_regression = "gtsummary::", tidy_custom = "modelsummary::"
  )[sub("^as_draws.*", "as_draws", generics)]
  classes <- outer(sub("model$", "", substring(methods, nchar(generics) + 2)), c("fit", "panel"), paste0)
  directives <- paste0("S3method(", ifelse(is.na(homes), "", homes), generics, ",", classes, ",", methods, ")")
  directives[!paste(generics, classes, sep = ".") %in% ls(topenv())]
}
