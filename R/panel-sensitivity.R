#' A panel's effect if trends are not quite parallel
#'
#' The estimates before adoption (the *leads*) can show that trends were not parallel then, but they
#' cannot show that trends were parallel afterwards. Following Rambachan and Roth (2023), this
#' function lets the treated groups depart from their controls' trend by an amount that `M` limits.
#' It gives the effect's interval at each `M`, and the `M` at which the interval reaches zero.
#'
#' @section Restrictions:
#' `M` means what it does in that paper and in the HonestDiD package, under either estimator.
#'
#' * `"relative"`: each period's departure after adoption is at most `M` times the largest between
#'   neighbouring periods before it. The bias at event k is then up to k + 1 such departures.
#' * `"smooth"`: the departure's slope changes by at most `M` from one period to the next, in the
#'   outcome's units. `M = 0` carries on a straight line through the leads.
#'
#' Departures accumulate, so the overall effect loses significance at a smaller `M` than event 0 does.
#' HonestDiD's default is event 0, which here is `events = 0`. If the periods are unevenly spaced,
#' elapsed time is used instead of a count.
#'
#' The restriction is on the event study of the contrast. Groups that are not yet treated may share
#' the departure, and the cohorts behind the rows change, and either can bend a straight line. So with
#' several cohorts, prefer `controls = "never"` and `balanced = TRUE`. The earliest leads rest on few
#' groups, and their noise inflates the largest departure. Use `leads` to leave them out.
#'
#' @section Differences from HonestDiD:
#' * The errors come from the model, and not from a cluster-robust covariance matrix.
#' * Under `"relative"`, the bound is worked out at each draw of the leads, in place of their test. The
#'   limits are the lower quantile of (effect - bound) and the upper quantile of (effect + bound).
#' * With `estimator = "model"`, the same bound is put around the model's estimate, so `M = 0` gives the
#'   fit's own interval. The model also learns from the leads, which may mislead it. So the interval
#'   is drawn out towards the contrast's as `M` grows, and holds it from `M = 0.5` on.
#' * Under `"smooth"`, the interval is their shortest one of fixed length. It is built from the
#'   contrasts under either estimator, and its centre moves with `M`.
#'
#' On state death rates around the Medicaid expansion of 2014, the contrast's limits were within a tenth of
#' the interval's width of HonestDiD's, except under `"smooth"` at `M = 0`. There the result depends most on the
#' leads' covariance, and our upper limits were higher by two fifths of a width. In simulated studies whose
#' departure was as large as `M` allows, the 95% intervals covered at least 98% of the time under
#' `"relative"`, which is conservative, and 95% to 99% under `"smooth"`.
#'
#' A fit is refused if it has no leads, or if its treatment is a dose. Risks and rates are compared by
#' their difference.
#'
#' @param fit A fit from [hdid_panel()].
#' @param M A numeric vector, none negative: see "Restrictions". Under `"smooth"`, the default is
#'   multiplied by the largest change in slope among the leads.
#' @param leads `NULL` for all leads, or a whole number: how many of those nearest to
#'   adoption to use.
#' @inheritParams hdid_effects
#' @param events `NULL` for the overall effect; whole numbers, for the mean effect at those times since
#'   adoption; or a list of them, for several such means.
#' @param restriction `"relative"` or `"smooth"`.
#' @param controls `"not_yet"` or `"never"`: the controls of the leads and of the contrast, as in
#'   [hdid_effects()]. With `"relative"`, `"never"` needs `estimator = "contrast"`.
#' @param x A result of `hdid_sensitivity()`.
#' @param type `"interval"` plots the interval against `M`. `"events"` plots the event study inside its
#'   interval at each `M`.
#' @param ... Must be empty in `hdid_sensitivity()`.
#' @return A list of class `hdid_panel_sensitivity`, with
#'   * `scenarios`: a data frame with a row for each `M` (and `bin`): `term`, `M`, the `estimate`, the
#'     `bias` that `M` allows given the observed leads, `conf.low` and `conf.high`. `tidy()` returns it.
#'   * `events`: the same for each event time, with `event` in place of `term`.
#'   * `tipping`: two values of `M`. At the first (`interval`), the interval reaches zero. At the
#'     second (`estimate`), the bias is as large as the estimate. The first is 0 where the interval
#'     already includes zero. With bins, it is a matrix with a row for each.
#'   * `departure`: the largest observed slope between neighbouring leads, or under `"smooth"` the
#'     largest change in that slope, which is `NA` with one lead.
#'   * `horizon`: the treated cells' mean number of periods since their last untreated one.
#'
#'   `plot()` gives a ggplot.
#' @references Rambachan, A. and Roth, J. (2023). A more credible approach to parallel
#'   trends. *Review of Economic Studies*. \doi{10.1093/restud/rdad018}
#' @examples
#' # Simulated clinics
#' fit <- hdid_panel(ldl ~ rural, pcmh_years, "clinic", "year",
#'   adoption = "adopted", seed = 1
#' )
#' sensitivity <- hdid_sensitivity(fit, leads = 3, events = 0:2)
#' sensitivity
#' plot(sensitivity)
#' plot(sensitivity, "events")
#'
#' hdid_sensitivity(fit, M = c(0, 0.5), events = 1, restriction = "smooth")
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
  check_not_dose(fit$data, "This sensitivity analysis", "Check the leads with `hdid_effects(fit, by = \"event\")`.")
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
#' @export
tidy.hdid_panel_sensitivity <- function(x, ...) {
  check_foreign_dots(...)
  x$scenarios
}
