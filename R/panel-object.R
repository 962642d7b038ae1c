# A panel's fit, as it is stored: a plain list with no function, environment or individual's row.

# Changing the layout, the posterior's included, means raising this number, migrating older fits and adding a fixture.
panel_format_version <- 2L

# call, method, prior, settings, draws, parameters, inclusion, diagnostics, notes, package_version  As in new_fit().
# data       From new_panel_problem().
# posterior  From native_panel(), less what has a field of its own here. Its groups are in the sampler's order.
# position   For each group of `data`, its place in that order.
new_panel <- function(call, data, method, prior, settings, draws, parameters, inclusion, posterior, position,
                      diagnostics = list(), notes = new_notes(), package_version = hdid_version()) {
  check_fields(
    "panel's fit", is.call(call), is_panel_problem(data), inherits(method, "hdid_method"),
    inherits(prior, "hdid_prior"),
    all(dim(draws) == c(settings$draws, settings$chains * length(completed_problems(data)), nrow(parameters))),
    nrow(inclusion) == nrow(data$terms), is.list(posterior), setequal(position, seq_along(data$cells$groups)),
    is.list(diagnostics), is.data.frame(notes)
  )
  fit <- list(
    format_version = panel_format_version, package_version = package_version, call = call, data = data,
    method = method, prior = prior, settings = settings, draws = draws, parameters = parameters,
    inclusion = inclusion, posterior = posterior, position = position, diagnostics = diagnostics, notes = notes
  )
  structure(fit, class = "hdid_panel")
}

is_panel <- function(x) {
  inherits(x, "hdid_panel")
}

check_panel <- function(fit, name = "fit") {
  check_class(fit, name, "hdid_panel", "`hdid_panel()`")
  if (identical(fit$format_version, 1L)) {
    fit$posterior <- upgrade_posterior(fit$posterior)
    fit$format_version <- panel_format_version
  }
  check_fit_format(fit, panel_format_version)
}

upgrade_posterior <- function(posterior) {
  names(posterior)[names(posterior) == "roles"] <- "status"
  if (!is.null(posterior$completed)) {
    posterior$completed <- lapply(posterior$completed, upgrade_posterior)
  }
  posterior
}

check_any_fit <- function(fit, name = "fit") {
  check_class(fit, name, c("hdid_fit", "hdid_panel"), "`hdid_fit()` or `hdid_panel()`")
  if (is_panel(fit)) check_panel(fit, name) else check_fit(fit, name)
}

# The posterior's `status` and `cells`, with the groups in the order of `fit$data`.
fitted_status <- function(fit) {
  status <- fit$posterior$status
  lapply(status[names(status) != "identified"], take_rows, fit$position)
}

fitted_cells <- function(fit) {
  lapply(fit$posterior$cells, take_rows, fit$position)
}

# As panel_replicates(), in the same order, and with fewer than `most` where the panel is large.
replicate_panels <- function(fit, most = 400) {
  count <- round(min(most, max(40, 1e7 / length(fit$data$treatment))))
  panel_replicates(fit$posterior, count)[fit$position, , , drop = FALSE]
}
