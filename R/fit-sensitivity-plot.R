#' @rdname hdid_sensitivity
#' @usage NULL
#' @export
plot.hdid_sensitivity <- function(x, ...) {
  check_foreign_dots(...)
  x <- with_drawable_text(with_current_problem(x))
  yardsticks <- x$yardsticks[!is.na(x$yardsticks$estimate), ]
  limit <- min(0.95, 1.25 * max(0.3, x$tipping, yardsticks$on_treatment, yardsticks$on_change, na.rm = TRUE))
  grid <- strength_grid(x, limit)
  ggplot2::ggplot(grid, ggplot2::aes(.data$on_treatment, .data$on_change)) +
    tipping_layers(grid) +
    contour_layers(grid) +
    yardstick_layers(yardsticks, limit) +
    ggplot2::coord_cartesian(c(0, limit), c(0, limit), expand = FALSE) +
    sensitivity_labels(x) +
    plot_theme()
}

strength_grid <- function(sensitivity, limit) {
  steps <- seq(0, limit, length.out = 81)
  grid <- expand.grid(on_treatment = steps, on_change = steps, KEEP.OUT.ATTRS = FALSE)
  effects <- adjusted_effects(sensitivity$curve, grid$on_treatment, sensitivity$direction * grid$on_change)
  cbind(grid, estimate = effects$estimate, margin = margin_from_zero(effects, sensitivity$direction))
}

tipping_layers <- function(grid) {
  margin <- ggplot2::aes(z = .data$margin)
  list(
    if (any(grid$margin < 0)) {
      below <- c(2 * min(grid$margin), 0)
      ggplot2::geom_contour_filled(margin, breaks = below, fill = plot_colours[["fill"]], alpha = 0.6)
    },
    if (any(grid$margin < 0) && any(grid$margin > 0)) {
      ggplot2::geom_contour(margin, breaks = 0, colour = plot_colours[["main"]], linewidth = 0.9, linetype = "22")
    }
  )
}

# Contours at round values, each labelled where it nears the top, away from most yardsticks.
contour_layers <- function(grid) {
  top <- stats::quantile(grid$on_change, 0.95, type = 1, names = FALSE)
  row <- grid[grid$on_change == top & grid$on_treatment <= min(top, 0.85), ]
  values <- pretty(row$estimate, 6)
  at <- stats::approx(row$estimate, row$on_treatment, values, ties = min)$y
  labels <- data.frame(on_treatment = pmax(at, top / 20), on_change = top, label = format(values, trim = TRUE))
  list(
    ggplot2::geom_contour(
      ggplot2::aes(z = .data$estimate),
      breaks = values[!is.na(at)], colour = plot_colours[["guide"]], linewidth = 0.3
    ),
    ggplot2::geom_label(ggplot2::aes(label = .data$label), data = labels[!is.na(at), ], size = 2.8)
  )
}

# The most harmful are named, unless their names would overlap.
yardstick_layers <- function(yardsticks, limit) {
  yardsticks$label <- paste0("  ", shorten_labels(yardsticks$term, 24), "  ", recycle0 = TRUE)
  list(
    ggplot2::geom_point(data = yardsticks, shape = 23, size = 2.2, fill = plot_colours[["accent"]]),
    ggplot2::geom_text(
      ggplot2::aes(label = .data$label, hjust = as.double(.data$on_treatment > 0.6 * limit)),
      data = utils::head(yardsticks, 5), size = 3.1, vjust = 0.4, check_overlap = TRUE
    )
  )
}

sensitivity_labels <- function(sensitivity) {
  data <- sensitivity$data
  changed <- data$treatment_coding$entered[data$treatment_coding$name == sensitivity$treatment] == "change"
  ggplot2::labs(
    x = paste0("Confounder's partial correlation with ", if (changed) "the change in ", sensitivity$treatment),
    y = wrap_label(paste("Partial correlation with\nthe change in", modelled_label(data)), 40),
    caption = wrap_label(paste0(
      "Contours: the effect (", measure_label(data), ") after allowing for a confounder that exaggerated it. ",
      "Shaded: the ", level_label(sensitivity$level), " interval reaches zero.",
      if (nrow(sensitivity$yardsticks) > 0) " Diamonds: measured covariates."
    ))
  )
}
