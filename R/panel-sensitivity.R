#' A panel's effect if trends are not quite parallel
#'
#' Following Rambachan and Roth (2023), this lets the treated groups depart from their controls' trend by an amount
#' that `M` limits, as in the HonestDiD package. The fit must have leads, and no dose. Risks and rates are compared
#' by their difference.
#'
#' * Under `"relative"`, each period's departure after adoption is at most `M` times the largest between
#'   neighbouring periods before it.
#' * Under `"smooth"`, the departure's slope changes by at most `M` a period, in the outcome's units. `M = 0`
#'   carries on a straight line through the leads.
#'
#' Later adopters and changing cohorts can bend the leads, so with several cohorts, prefer `controls = "never"` and
#' `balanced = TRUE`.
#'
#' @section Differences from HonestDiD:
#' The errors come from the model, and not from a cluster-robust covariance. Under `"smooth"`, the interval is their
#' shortest of fixed length, and always comes from the contrast.
#'
#' Under `"relative"`, the bound is computed at each draw, and the limits are quantiles of the effect minus and plus
#' it, which is conservative. With `estimator = "model"`, `M = 0` gives the fit's own interval. The leads may
#' mislead the model, so the interval is drawn out to hold the contrast's from `M = 0.5` on.
#'
#' @param fit A fit from [hdid_panel()].
#' @param M A numeric vector, none negative. Under `"smooth"`, the default is multiplied by the leads' largest
#'   change in slope.
#' @param leads `NULL` for all leads, or a whole number: how many of the nearest to use.
#' @inheritParams hdid_effects
#' @param events `NULL` for the overall effect; whole numbers, for the mean at those times since adoption; or a list
#'   of them.
#' @param restriction `"relative"` or `"smooth"`.
#' @param controls `"not_yet"` or `"never"`. With `"relative"`, `"never"` needs `estimator = "contrast"`.
#' @param type `"interval"` to plot the interval against `M`, or `"events"` for the event study.
#' @return A list of class `hdid_panel_sensitivity`. Its `scenarios`, which `tidy()` returns, and `events` have the
#'   interval and the `bias` allowed at each `M`. `tipping` is the `M` at which the `interval`, and the `estimate`,
#'   reach zero. `departure` is the leads' largest, and `horizon` the mean number of periods over which departures
#'   add up.
#' @references Rambachan, A. and Roth, J. (2023). A more credible approach to parallel trends. *Review of Economic
#'   Studies* 90, 2555-2591.
#' @examples
#' # Simulated clinics
#' fit <- hdid_panel(ldl ~ rural, pcmh_years, "clinic", "year",
#'   adoption = "adopted", chains = 2, draws = 1000, seed = 1
#' )
#' plot(hdid_sensitivity(fit, leads = 3, events = 0:2), "events")
#' @order 1
#' @export
hdid_sensitivity.hdid_panel <- function(fit, M = c(0, 0.25, 0.5, 1, 2), leads = NULL, # nolint: object_name_linter.
                                        estimator = "model", average = "individuals", level = 0.95, ...,
                                        events = NULL, restriction = "relative", balanced = FALSE,
                                        controls = "not_yet") {
  check_no_dots(...)
  fit <- check_fit(fit)
  if (!is.numeric(M) || length(M) == 0 || !all(is.finite(M) & M >= 0)) {
    stop_argument("M", "finite numbers, none negative", M)
  }
  most <- if (is.null(leads)) Inf else check_count(leads, "leads")
  restriction <- unname(check_choice(restriction, "restriction", c("relative", "smooth")))
  request <- new_request(fit$data, "overall", estimator, average, level)
  request <- c(request, check_selection(events, balanced, controls = controls))
  if (any(unlist(request$events) < 0)) {
    stop_argument("events", "from adoption on, which is event 0", unlist(request$events, use.names = FALSE))
  }
  check_not_dose(fit$data, "This sensitivity analysis", c(
    "Check the leads with `hdid_effects(fit, by = \"event\")`.",
    "Or fit whether a group has any dose, and use that fit."
  ))
  if (restriction == "smooth") {
    request$estimator <- "contrast"
  }
  study <- bounded_study(fit, request, restriction, most)
  for (text in study$about$notes) {
    inform_hdid(text, class = "hdid_message_cells_left_out")
  }
  new_panel_sensitivity(fit, study, as.double(M) * if (missing(M)) study$unit else 1, request, restriction)
}

new_panel_sensitivity <- function(fit, study, multiples, request, restriction) {
  # A row for each of the `bounds`, under its `label`, at each M.
  tabulate_bounds <- function(bounds, label, multiples) {
    values <- do.call(rbind, lapply(unname(bounds), function(bound) do.call(rbind, lapply(multiples, bound))))
    data.frame(c(lapply(label, rep, each = length(multiples)), list(M = rep(multiples, length(bounds)))), values)
  }
  bins <- if (is.list(request$events)) list(bin = names(request$events))
  tipping <- t(vapply(study$targets, tipping_points, c(interval = 0, estimate = 0), study$unit))
  reach <- max(multiples, 1.2 * tipping[is.finite(tipping[, 1]), 1], 0.1 * study$unit)
  leads <- study$leads
  about <- study$about
  structure(
    list(
      scenarios = data.frame(term = fit$data$roles$treatment, tabulate_bounds(study$targets, bins, multiples)),
      events = tabulate_bounds(study$events, list(event = study$times), multiples),
      tipping = if (is.null(bins)) tipping[1, ] else tipping, departure = study$departure, horizon = study$horizon,
      leads = length(leads$key), curve = tabulate_bounds(study$targets, bins, seq(0, reach, length.out = 41)),
      lead_rows = cbind(event = leads$key, summarise_draws_by_row(leads$estimate, leads$draws, request$level)),
      reference = about$reference, period = about$roles$period, restriction = restriction, std.error = study$std.error,
      level = request$level, estimator = request$estimator, label = about$label,
      averaged = c(describe_estimand(about), describe_selection(request), about$notes)
    ),
    class = "hdid_panel_sensitivity"
  )
}

#' @rdname hdid_sensitivity.hdid_panel
#' @usage NULL
#' @export
tidy.hdid_panel_sensitivity <- function(x, ...) {
  check_foreign_dots(...)
  x$scenarios
}
