#' @rdname hdid_effects
#' @usage NULL
#' @export
plot.hdid_effects <- function(x, ...) {
  check_foreign_dots(...)
  plot_effects(check_intact(x))
}

plot_effects <- function(effects) {
  about <- with_drawable_text(attr(effects, "about"))
  rows <- row_columns(about$table)
  none <- as.double(is_ratio_scale(about$scale))
  if (about$by == "event" && !is.null(about$bins)) {
    plot_effects_over_time(about, colMeans(bin_ends(about)), none, attr(effects, "leads"))
  } else if (about$by %in% c("event", "period", "cohort") && !is.character(rows[[1]])) {
    plot_effects_over_time(about, rows[[1]], none, attr(effects, "leads"))
  } else {
    plot_effects_by_name(about, rows, none)
  }
}

plot_effects_over_time <- function(about, time, none, leads) {
  table <- about$table
  table$time <- time
  is_lead <- about$by == "event" & table$time < c(about$first_effect, about$reference, -Inf)[[1]]
  table$kind <- factor(ifelse(is_lead, "Lead", "Effect"), c("Lead", "Effect"))
  size <- if (nrow(table) > 50) 0.9 else 2.2
  title <- c(event = "Periods (%s) since adoption", period = "%s", cohort = "First treated period (%s)")[[about$by]]
  ggplot2::ggplot(table, ggplot2::aes(.data$time, .data$estimate)) +
    band_layer(table, ggplot2::aes(ymin = .data$band.low, ymax = .data$band.high)) +
    ggplot2::geom_hline(yintercept = none, colour = plot_colours[["guide"]], linetype = "dashed") +
    adoption_layers(about, none, size) +
    bin_layer(about) +
    (if (about$by == "event") count_layers(table)) +
    ggplot2::geom_linerange(
      ggplot2::aes(ymin = .data$conf.low, ymax = .data$conf.high, colour = .data$kind),
      linewidth = size / 3
    ) +
    ggplot2::geom_point(ggplot2::aes(colour = .data$kind, shape = .data$kind), size = size) +
    ggplot2::scale_colour_manual(NULL, values = c(Lead = plot_colours[["accent"]], Effect = plot_colours[["main"]])) +
    ggplot2::scale_shape_manual(NULL, values = c(Lead = 17, Effect = 16)) +
    period_axis(if (is.null(about$bins)) time else bin_ends(about), sprintf(title, about$roles$period)) +
    ggplot2::labs(y = upright_label(about$label), caption = wrap_label(effects_caption(about, leads), 95)) +
    plot_theme() +
    ggplot2::theme(legend.position = "none")
}

# A column for each bin, with its first and last event.
bin_ends <- function(about) {
  vapply(about$bins[about$table$bin], range, c(0, 0), USE.NAMES = FALSE)
}

bin_layer <- function(about) {
  if (!is.null(about$bins) && about$by == "event") {
    ends <- bin_ends(about) + c(-0.4, 0.4)
    ggplot2::geom_linerange(ggplot2::aes(xmin = ends[1, ], xmax = ends[2, ], colour = .data$kind), linewidth = 0.4)
  }
}

# The number of groups behind each row of a `table` with a `time`, along the foot. Of many rows, only some have room.
count_layers <- function(table, most = 20) {
  if (!is.null(table$n_groups)) {
    list(
      ggplot2::geom_text(
        ggplot2::aes(.data$time, -Inf, label = .data$n_groups), table[spaced_rows(nrow(table), most), ],
        vjust = -0.6, size = 2.7, colour = "grey30", check_overlap = TRUE, inherit.aes = FALSE
      ),
      ggplot2::scale_y_continuous(expand = ggplot2::expansion(c(0.12, 0.05)))
    )
  }
}

band_layer <- function(table, mapping) {
  if (!is.null(table$band.low)) {
    ggplot2::geom_linerange(mapping, colour = plot_colours[["fill"]], linewidth = min(3, 90 / nrow(table)))
  }
}

adoption_layers <- function(about, none, size) {
  list(
    if (about$by == "event") {
      ggplot2::geom_vline(xintercept = -0.5, colour = plot_colours[["guide"]], linetype = "dotted")
    },
    if (length(about$reference) == 1) {
      ggplot2::annotate("point", about$reference, none, shape = 2, size = size, colour = plot_colours[["accent"]])
    }
  )
}

plot_effects_by_name <- function(about, rows, none) {
  table <- about$table
  labels <- lapply(rows, label_text)
  if (about$by == "formula") {
    named <- seq_along(rows) > !is.null(about$bins)
    labels[named] <- Map(paste0, names(rows)[named], ": ", labels[named])
  }
  table$name <- do.call(paste, c(unname(labels), sep = ", "))
  if (about$by == "group") {
    table <- table[order(table$estimate), ]
  }
  table$name <- top_down(table$name)
  crowded <- nrow(table) > 60
  title <- switch(about$by, group = about$roles$group, period = about$roles$period, cohort = "First treated period")
  ggplot2::ggplot(table) +
    band_layer(table, ggplot2::aes(y = .data$name, xmin = .data$band.low, xmax = .data$band.high)) +
    reference_line(none) +
    estimate_layers(table, table$name, size = if (crowded) 0.4 else if (nrow(table) > 25) 1.4 else 2.2) +
    (if (crowded) ggplot2::geom_point(ggplot2::aes(.data$estimate, .data$name), colour = "white", size = 0.3)) +
    ggplot2::labs(x = about$label, caption = wrap_label(effects_caption(about), 95)) +
    plot_theme() +
    if (crowded) crowded_axis(title, nrow(table)) else names_axis(nrow(table), title)
}

effects_caption <- function(about, leads = NULL) {
  level <- level_label(about$level)
  paste(c(
    describe_estimand(about), paste0("Lines: ", level, " intervals."),
    if (nrow(about$table) > 1) paste0("Pale bars: a simultaneous ", level, " band."),
    if (about$by == "event" && !is.null(about$table$n_groups)) "Numbers: the treated groups behind each estimate.",
    about$assumed,
    if (!is.null(leads)) {
      paste0(
        "Triangles: estimates before adoption", if (length(about$reference) == 1) ", relative to the open triangle",
        ". Test that all are ", if (is_ratio_scale(about$scale)) "one: " else "zero: ", show_p_value(leads$p.value),
        ". It could miss a difference in trends of ", show_departure(leads$drift, about$scale), " per period."
      )
    }
  ), collapse = " ")
}
