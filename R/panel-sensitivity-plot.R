#' @rdname hdid_sensitivity.hdid_panel
#' @export
plot.hdid_panel_sensitivity <- function(x, type = "interval", ...) {
  check_foreign_dots(...)
  x <- with_drawable_text(x)
  if (check_choice(type, "type", c("interval", "events")) == "events") plot_bounded_events(x) else plot_by_multiple(x)
}

describe_multiple <- function(x) {
  if (is_smooth(x)) {
    "M: the largest change in the trend's slope in one period"
  } else {
    "M: the multiple of the largest departure before adoption"
  }
}

plot_by_multiple <- function(x) {
  bins <- unique(x$scenarios$bin)
  in_order <- function(table) if (is.null(bins)) table else replace(table, "bin", list(factor(table$bin, bins)))
  tipping <- in_order(data.frame(c(list(M = unname(interval_tipping(x))), if (!is.null(bins)) list(bin = bins))))
  tipping <- tipping[tipping$M > 0 & is.finite(tipping$M), , drop = FALSE]
  limits <- ggplot2::aes(ymin = .data$conf.low, ymax = .data$conf.high)
  ggplot2::ggplot(in_order(x$scenarios), ggplot2::aes(.data$M)) +
    ggplot2::geom_ribbon(limits, in_order(x$curve), fill = plot_colours[["fill"]]) +
    ggplot2::geom_hline(yintercept = 0, colour = plot_colours[["guide"]], linetype = "dashed") +
    ggplot2::geom_linerange(limits, colour = plot_colours[["main"]], linewidth = 0.7) +
    ggplot2::geom_point(ggplot2::aes(y = .data$estimate), colour = plot_colours[["main"]], size = 2.2) +
    ggplot2::geom_point(ggplot2::aes(y = 0), tipping, shape = 23, size = 2.5, fill = plot_colours[["accent"]]) +
    (if (!is.null(bins)) ggplot2::facet_wrap(~bin)) +
    ggplot2::labs(x = describe_multiple(x), y = upright_label(x$label), caption = wrap_label(width = 95, paste0(
      paste(c(x[["averaged"]][1], "Shaded: the "), collapse = " "), level_label(x$level), " interval.",
      if (nrow(tipping) > 0) paste0(" Diamond: it reaches zero at M = ", enumerate(signif(tipping$M, 2)), ".")
    ))) +
    plot_theme()
}

plot_bounded_events <- function(x) {
  if (is.null(x[["events"]])) {
    stop_hdid("This result is from an earlier version, and has no event study.", "Run `hdid_sensitivity()` again.")
  }
  # The widest bars go behind.
  multiples <- sort(unique(x$events$M))
  bars <- x$events[order(-x$events$M), ]
  bars$level <- match(bars$M, multiples)
  times <- c(x$lead_rows$event, bars$event)
  size <- if (diff(range(times)) > 50) 0.9 else 2.2
  limits <- ggplot2::aes(ymin = .data$conf.low, ymax = .data$conf.high)
  accent <- plot_colours[["accent"]]
  ggplot2::ggplot(x$lead_rows, ggplot2::aes(.data$event, .data$estimate)) +
    ggplot2::geom_rect(data = bars, ggplot2::aes(
      xmin = .data$event - 0.4, xmax = .data$event + 0.4, ymin = .data$conf.low, ymax = .data$conf.high,
      fill = .data$level
    )) +
    ggplot2::geom_hline(yintercept = 0, colour = plot_colours[["guide"]], linetype = "dashed") +
    adoption_layers(list(by = "event", reference = x$reference), 0, size) +
    ggplot2::geom_linerange(limits, colour = accent, linewidth = size / 3) +
    ggplot2::geom_point(colour = accent, shape = 17, size = size) +
    ggplot2::geom_point(data = bars[bars$M == min(multiples), ], colour = plot_colours[["main"]], size = size) +
    ggplot2::scale_fill_gradient(
      "M", low = "#6FA3C7", high = "#DFEBF4", breaks = seq_along(multiples), labels = vapply(multiples, format, ""),
      guide = "legend"
    ) +
    period_axis(times, paste0("Periods (", x$period, ") since adoption")) +
    ggplot2::labs(y = upright_label(x$label), caption = wrap_label(width = 95, paste0(
      "Bars: each event's ", level_label(x$level), " interval at each M. Points: the ",
      x$estimator, "'s estimate", if (is_smooth(x)) " less the leads' trend, at the smallest M",
      ". Triangles: the leads, relative to the open triangle."
    ))) +
    plot_theme()
}
