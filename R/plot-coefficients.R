# The change model's coefficients, on one scale.

plot_coefficients <- function(fit, level) {
  table <- standardised_coefficients(fit, level)
  shown <- most_important(ifelse(table$component == "effect", Inf, abs(table$estimate)), "largest coefficients")
  table <- table[shown$rows, ]
  is_effect <- table$component == "effect"
  table$kind <- factor(ifelse(is_effect, "Effect", "Covariates"), c("Effect", "Covariates"))
  intervals <- paste("Posterior means and", level_label(level), "credible intervals")
  ggplot2::ggplot(table) +
    reference_line() +
    estimate_layers(table, top_down(table$term), size = if (nrow(table) > 25) 1.4 else 2.2) +
    ggplot2::facet_grid(ggplot2::vars(.data$kind), scales = "free_y", space = "free_y") +
    ggplot2::labs(
      x = paste0(change_label(fit$data), ",\nper standard deviation of the term over groups"),
      caption = paste(c(intervals, shown$caption), collapse = ". ")
    ) +
    plot_theme() +
    names_axis(nrow(table)) +
    ggplot2::theme(strip.text.y = ggplot2::element_text(angle = 0), panel.spacing = ggplot2::unit(0.3, "lines"))
}

standardised_coefficients <- function(fit, level) {
  table <- estimate_table(fit, coefficients_of(fit, "change")[-1], level)
  spread <- apply(design_for(fit$data, table$term), 2, stats::sd)
  columns <- c("estimate", "std.error", "conf.low", "conf.high")
  table[columns] <- lapply(table[columns], `*`, unname(spread))
  table
}
