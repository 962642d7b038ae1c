#' A panel's effect if trends are not quite parallel
#'
#' The estimates before adoption (the *leads*) can show that trends were not parallel then, but they
#' cannot show that trends were parallel afterwards. Following Rambachan and Roth (2023), this
#' function finds the largest departure from parallel trends between two neighbouring periods before
#' adoption. It then allows the treated groups to depart by up to `M` times that amount in each
#' period after adoption. It gives the interval for the overall effect at each `M`, and the `M` at
#' which the interval reaches zero.
#'
#' @section Method:
#' Departures accumulate, so a cell that comes three periods after its group's last untreated period
#' can be biased by three departures. The bound on the overall effect's bias is therefore the
#' product of three numbers: `M`; the largest difference between neighbouring leads of
#' [hdid_effects()]; and the mean number of periods from the last untreated period to a treated
#' cell. If the periods are unevenly spaced, elapsed time is used instead of a count.
#'
#' With `estimator = "model"`, the prediction starts from a weighted mean of several untreated
#' periods, and not from the last one alone. The periods are then counted from the weighted mean of
#' their dates.
#'
#' The leads are uncertain too, so the bound is worked out at each draw. The interval's lower limit
#' is the lower quantile of (effect - bound), and its upper limit is the upper quantile of (effect +
#' bound).
#'
#' This interval is conservative. Sampling error inflates the largest of many differences,
#' especially if the earliest leads are estimated from few groups. Use `leads` to leave those out.
#' We use Rambachan and Roth's restriction on the trends, but not their test, so the limits differ
#' from those of the HonestDiD package. With `estimator = "contrast"` the departures are from the
#' controls' trend, as in their paper. With `"model"` they are from the path that the model
#' predicts, so that `M = 0` gives the fit's own interval.
#'
#' A fit is refused if it has no leads, or if its treatment is a dose.
#'
#' @param fit A fit from [hdid_panel()].
#' @param M A numeric vector of multiples, none negative. With 1, trends may depart as
#'   far after adoption as they did before it.
#' @param leads `NULL` for all leads, or a whole number: how many of those nearest to
#'   adoption to use.
#' @inheritParams hdid_effects
#' @param x A result of `hdid_sensitivity()`.
#' @param ... Must be empty in `hdid_sensitivity()`.
#' @return A list of class `hdid_panel_sensitivity`, with
#'   * `scenarios`: a data frame with a row for each `M`: `term`, `M`, the `estimate`, the
#'     `bias` that the observed leads allow, `conf.low` and `conf.high`. `tidy()` returns it.
#'   * `tipping`: two values of `M`. At the first (`interval`), the interval reaches zero. At the
#'     second (`estimate`), the bias is as large as the estimate. The first is 0 where the interval
#'     already includes zero.
#'   * `departure`: the largest observed difference between neighbouring leads.
#'   * `horizon`: the treated cells' mean number of periods since the untreated ones that they are compared with.
#'
#'   `plot()` gives a ggplot of the interval against `M`.
#' @references Rambachan, A. and Roth, J. (2023). A more credible approach to parallel
#'   trends. *Review of Economic Studies*. \doi{10.1093/restud/rdad018}
#' @examples
#' # Simulated clinics
#' fit <- hdid_panel(ldl ~ rural, pcmh_years, "clinic", "year",
#'   adoption = "adopted", seed = 1
#' )
#' sensitivity <- hdid_sensitivity(fit, leads = 3)
#' sensitivity
#' plot(sensitivity)
#' @order 1
#' @export
hdid_sensitivity.hdid_panel <- function(fit, M = c(0, 0.25, 0.5, 1, 2), leads = NULL, # nolint: object_name_linter.
                                        estimator = "model", average = "individuals", level = 0.95, ...) {
  check_no_dots(...)
  fit <- check_fit(fit)
  if (!is.numeric(M) || length(M) == 0 || !all(is.finite(M) & M >= 0)) {
    stop_argument("M", "finite numbers, none negative", M)
  }
  most <- if (is.null(leads)) Inf else check_count(leads, "leads")
  request <- new_request(fit$data, "overall", estimator, average, level)
  check_not_dose(fit$data, "This sensitivity analysis", "Check the leads with `hdid_effects(fit, by = \"event\")`.")
  steps <- largest_lead_steps(fit, average, most)
  effect <- panel_estimand(fit$posterior, "overall", estimator, average)
  if (length(effect$key) == 0) {
    stop_no_rows(request)
  }
  new_panel_sensitivity(fit, effect, steps, mean_horizon(fit, average, estimator), as.double(M), request)
}

# The largest step between neighbouring leads, the reference among them: as `observed`, and at each of the `draws`.
largest_lead_steps <- function(fit, average, most) {
  found <- panel_estimand(fit$posterior, "event", "contrast", average)
  rows <- which(found$key < -fit$data$anticipation)
  if (length(rows) == 0) {
    stop_data(
      "There are no leads by which to judge parallel trends: no treated group has two untreated periods to compare.",
      "Add earlier periods, or lower `anticipation`."
    )
  }
  leads <- take_estimates(found, utils::tail(rows, most))
  shortest <- min(diff(fit$data$time)) / stats::median(diff(fit$data$time))
  gaps <- pmax(diff(c(lead_distances(fit, leads$key, average), 0)), shortest)
  largest <- function(values) row_maxima(abs(column_steps(cbind(values, 0))) / rep(gaps, each = nrow(values)))
  list(observed = largest(t(leads$estimate)), draws = largest(leads$draws), count = length(gaps))
}

new_panel_sensitivity <- function(fit, effect, steps, horizon, multiples, request) {
  about <- describe_effects(fit, request, effect)
  draws <- c(effect$draws)
  bound <- horizon * rep_len(steps$draws, length(draws))
  tails <- tail_probabilities(request$level)
  limits <- function(multiples) {
    limit <- function(multiple, side) {
      stats::quantile(draws + c(-1, 1)[[side]] * multiple * bound, tails[[side]], names = FALSE)
    }
    data.frame(M = multiples, conf.low = vapply(multiples, limit, 0, 1), conf.high = vapply(multiples, limit, 0, 2))
  }
  # An interval reaches zero once as many draws do as lie in one tail.
  reaching <- stats::quantile(sign(effect$estimate) * draws / bound, tails[[1]], names = FALSE)
  tipping <- c(interval = max(reaching, 0), estimate = abs(effect$estimate) / (horizon * steps$observed))
  scenarios <- data.frame(
    term = fit$data$roles$treatment, M = multiples, estimate = effect$estimate,
    bias = multiples * horizon * steps$observed, limits(multiples)[-1]
  )
  structure(
    list(
      scenarios = scenarios, tipping = tipping, departure = steps$observed, horizon = horizon, leads = steps$count,
      curve = limits(seq(0, max(multiples, 1.2 * tipping[["interval"]], 0.1), length.out = 41)),
      std.error = stats::sd(draws), level = request$level, estimator = request$estimator, label = about$label,
      averaged = describe_estimand(about)
    ),
    class = "hdid_panel_sensitivity"
  )
}

#' @rdname hdid_sensitivity.hdid_panel
#' @export
print.hdid_panel_sensitivity <- function(x, digits = 3, ...) {
  check_foreign_dots(...)
  digits <- check_digits(digits)
  shown <- function(values) format_to_error(values, rep(x$std.error, length(values)), digits)
  table <- x$scenarios
  columns <- list(format(table$M), shown(table$bias), paste(shown(table$conf.low), "to", shown(table$conf.high)))
  interval <- paste(level_label(x$level), "interval")
  reach <- if (x$tipping[["interval"]] == 0) {
    "includes zero even if trends are parallel."
  } else {
    paste0("reaches zero at M = ", format(signif(x$tipping[["interval"]], 2)), ".")
  }
  print_blocks(
    paragraph_lines(c(paste0(x$label, " if trends are not parallel"), x[["averaged"]], paste0(
      "The ", x$estimator, "'s estimate is ", shown(table$estimate[[1]]), ". Before adoption (",
      count_of(x$leads, "lead"), "), the treated groups' largest departure from parallel trends in one period was ",
      shown(x$departure), ". The table allows a departure of M times that size in each period after adoption. ",
      "Departures accumulate, and on average the treated cells come ", format(x$horizon, digits = 2),
      " periods after the untreated ones that they are compared with."
    ))),
    table_lines(stats::setNames(columns, c("M", "Bias of up to", interval)), left = 0),
    paragraph_lines(c("The intervals also allow for uncertainty in the leads.", paste("The", interval, reach)))
  )
  invisible(x)
}

#' @rdname hdid_sensitivity.hdid_panel
#' @export
plot.hdid_panel_sensitivity <- function(x, ...) {
  check_foreign_dots(...)
  x <- with_drawable_text(x)
  tipping <- x$tipping[["interval"]]
  ggplot2::ggplot(x$curve, ggplot2::aes(.data$M, ymin = .data$conf.low, ymax = .data$conf.high)) +
    ggplot2::geom_ribbon(fill = plot_colours[["fill"]]) +
    ggplot2::geom_hline(yintercept = 0, colour = plot_colours[["guide"]], linetype = "dashed") +
    ggplot2::geom_linerange(data = x$scenarios, colour = plot_colours[["main"]], linewidth = 0.7) +
    ggplot2::geom_point(ggplot2::aes(y = .data$estimate), x$scenarios, colour = plot_colours[["main"]], size = 2.2) +
    (if (tipping > 0) ggplot2::annotate("point", tipping, 0, shape = 23, size = 2.5, fill = plot_colours[["accent"]])) +
    ggplot2::labs(
      x = "M: the multiple of the largest departure before adoption",
      y = upright_label(x$label),
      caption = paste0(
        "Shaded: the ", level_label(x$level), " interval.",
        if (tipping > 0) paste0(" Diamond: it reaches zero at M = ", format(signif(tipping, 2)), ".")
      )
    ) +
    plot_theme()
}

#' @rdname hdid_sensitivity.hdid_panel
#' @export
tidy.hdid_panel_sensitivity <- function(x, ...) {
  check_foreign_dots(...)
  x$scenarios
}
