# A posterior predictive check: sorted values over the band of simulated ones.

# `ranks` are from rank_band(), each with its `panel`.
draw_check <- function(ranks, title, level, replications, crowded) {
  ggplot2::ggplot(ranks, ggplot2::aes(.data$rank)) +
    ggplot2::geom_ribbon(ggplot2::aes(ymin = .data$low, ymax = .data$high), fill = plot_colours[["fill"]]) +
    ggplot2::geom_point(
      ggplot2::aes(y = .data$observed),
      colour = plot_colours[["main"]], size = if (crowded) 0.4 else 1
    ) +
    ggplot2::facet_wrap(ggplot2::vars(.data$panel), scales = "free_y") +
    ggplot2::labs(
      x = title, y = NULL,
      caption = wrap_label(paste(
        "Points: observed. Band:", level_label(level), "of", count_of(replications, "data set"),
        "simulated from the fit."
      ))
    ) +
    plot_theme()
}

rank_band <- function(observed, simulated, level) {
  limits <- apply(apply(simulated, 2, sort), 1, stats::quantile, tail_probabilities(level), names = FALSE)
  data.frame(rank = seq_along(observed), observed = sort(observed), low = limits[1, ], high = limits[2, ])
}
