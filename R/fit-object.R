# A fit, as it is stored: a plain list with no function, environment or individual's row.

# Changing the layout means raising this number, migrating older fits in format-version.R, and adding a fixture.
fit_format_version <- 2L

# call             From storable_call().
# data             From new_problem().
# method, prior    From new_method() and new_prior().
# settings         From check_settings().
# draws            An array of iterations by chains by variables.
# parameters       A data frame with a row for each variable: its name (`variable`), `component` and `term`.
# inclusion        What hdid_inclusion() returns.
# groups           For `baseline` and `change`, each group's posterior `mean`, `sd` and `quantiles`; and `sampling_sd`,
#                  the sd of the sampling error in its observed change, where the family has a variance.
# diagnostics      A data frame of R-hat and effective sample sizes, by `variable`.
# notes            From new_notes(): the problem's, and those about the fit itself.
# double           From new_double(), or NULL.
# package_version  The version of hdid that made the draws.
new_fit <- function(call, data, method, prior, settings, draws, parameters, inclusion, groups,
                    diagnostics = list(), notes = new_notes(), package_version = hdid_version(), double = NULL) {
  check_fields(
    "fit", is.call(call), inherits(method, "hdid_method"), inherits(prior, "hdid_prior"),
    all(dim(draws) == c(settings$draws, settings$chains * length(completed_problems(data)), nrow(parameters))),
    nrow(inclusion) == nrow(data$terms), length(groups$sampling_sd) == length(data$cells$groups),
    is.list(diagnostics), is.data.frame(notes)
  )
  fit <- list(
    format_version = fit_format_version, package_version = package_version, call = call, data = data, method = method,
    prior = prior, settings = settings, draws = draws, parameters = parameters, inclusion = inclusion, groups = groups,
    diagnostics = diagnostics, notes = notes, double = double
  )
  structure(fit, class = "hdid_fit")
}
