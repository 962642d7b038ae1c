# The chains' draws in order. Each chain has its own panel, so none hides another.

plot_trace <- function(fit, variables) {
  index <- if (is.null(variables)) {
    intersect(variables_of(fit, c("effect", "tau")), match(fit$diagnostics$variable, fit$parameters$variable))
  } else {
    unique(pick_names(variables, fit$parameters$variable, "variables"))
  }
  chains <- seq_len(fit$settings$chains)
  traces <- expand.grid(
    draw = seq_len(dim(fit$draws)[[1]]),
    chain = paste("Chain", chains),
    variable = fit$parameters$variable[index]
  )
  traces$value <- c(fit$draws[, chains, index])
  ggplot2::ggplot(traces, ggplot2::aes(.data$draw, .data$value)) +
    ggplot2::geom_line(colour = plot_colours[["main"]], linewidth = 0.15) +
    ggplot2::facet_grid(
      ggplot2::vars(.data$variable), ggplot2::vars(.data$chain),
      scales = "free_y", labeller = ggplot2::as_labeller(function(labels) shorten_labels(labels, 28))
    ) +
    ggplot2::scale_x_continuous("Draw, after warm-up", n.breaks = 3) +
    ggplot2::labs(
      y = paste0("Value (outcome: ", fit$data$outcome, ")"),
      caption = if (!is.null(fit$data$imputations)) "The chains of the first imputation."
    ) +
    plot_theme() +
    ggplot2::theme(strip.text.y = ggplot2::element_text(angle = 0))
}
