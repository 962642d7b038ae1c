# The change model's coefficients, on one scale.

# `table` has tidy()'s columns, and the `kind` of each row.
draw_coefficients <- function(table, level, title, explanation = NULL) {
  shown <- most_important(ifelse(table$component == "effect", Inf, abs(table$estimate)), "largest coefficients")
  table <- table[shown$rows, ]
  intervals <- paste("Posterior means and", level_label(level), "credible intervals")
  ggplot2::ggplot(table) +
    reference_line() +
    estimate_layers(table, top_down(table$term), size = if (nrow(table) > 25) 1.4 else 2.2) +
    ggplot2::facet_grid(ggplot2::vars(.data$kind), scales = "free_y", space = "free_y") +
    ggplot2::labs(
      x = title, caption = wrap_label(paste(c(intervals, shown$caption, explanation), collapse = ". "), 95)
    ) +
    plot_theme() +
    names_axis(nrow(table)) +
    ggplot2::theme(strip.text.y = ggplot2::element_text(angle = 0), panel.spacing = ggplot2::unit(0.3, "lines"))
}

rescale_estimates <- function(table, factors) {
  columns <- c("estimate", "std.error", "conf.low", "conf.high")
  table[columns] <- lapply(table[columns], `*`, unname(factors))
  table
}
