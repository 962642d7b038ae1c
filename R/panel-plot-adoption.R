# Who is treated when: a tile for each cell, with the groups in order of adoption.

plot_adoption <- function(fit, level) {
  data <- fit$data
  status <- fitted_status(fit)
  place <- order(order(status$onset))
  tiles <- data.frame(period = c(col(data$treatment)), place = -place[row(data$treatment)])
  crowded <- length(place) > 60
  ggplot2::ggplot(tiles, ggplot2::aes(.data$period, .data$place)) +
    adoption_tiles(tiles, data, status, crowded || length(data$time) > 60) +
    labelled_period_axis(data, seq_along(data$time), expand = c(0, 0)) +
    ggplot2::scale_y_continuous(
      paste0(count_of(length(place), "group"), " (", data$roles$group, ")"),
      breaks = if (!crowded) -place, labels = if (!crowded) shorten_labels(group_names(data$cells$groups), 24),
      expand = c(0, 0)
    ) +
    plot_theme() +
    ggplot2::theme(
      panel.grid.major = ggplot2::element_blank(), axis.ticks.y = ggplot2::element_blank(),
      axis.text.y = ggplot2::element_text(size = max(4, min(9, 260 / length(place))))
    )
}

adoption_tiles <- function(tiles, data, status, crowded) {
  fills <- c(
    "Untreated" = plot_colours[["fill"]], "Anticipating" = "#5F9BC2", "Treated" = plot_colours[["main"]],
    "Treated, but left out" = plot_colours[["accent"]], "No outcomes" = "white"
  )
  if (is_binary(data$treatment)) {
    state <- 1 + status$anticipating + status$treated * (3 - status$estimable) + 4 * (data$cells$n == 0)
    tiles$value <- factor(names(fills)[state], names(fills))
    scale <- ggplot2::scale_fill_manual(NULL, values = fills[sort(unique(c(state)))])
  } else {
    tiles$value <- c(replace(given_treatment(data), data$cells$n == 0, NA))
    scale <- ggplot2::scale_fill_gradient(data$roles$treatment, low = fills[[1]], high = fills[[3]], na.value = "white")
  }
  mapping <- ggplot2::aes(fill = .data$value)
  list(
    if (crowded) {
      ggplot2::geom_raster(mapping, tiles, key_glyph = "polygon")
    } else {
      ggplot2::geom_tile(mapping, tiles, colour = "white", linewidth = 0.2)
    },
    scale,
    if (is.factor(tiles$value)) ggplot2::guides(fill = ggplot2::guide_legend(override.aes = list(colour = "grey70")))
  )
}
