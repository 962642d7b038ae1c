# The posterior density of each effect.

plot_effect <- function(fit, level) {
  effects <- reported_effects(effect_table(fit, level), fit$data)
  curves <- do.call(rbind, lapply(seq_len(nrow(effects)), function(i) effect_density(fit, effects[i, ])))
  several <- has_several_measures(fit$data)
  ggplot2::ggplot(curves, ggplot2::aes(.data$value, .data$density)) +
    ggplot2::geom_ribbon(
      ggplot2::aes(ymin = 0, ymax = .data$density),
      data = curves[curves$inside, ], fill = plot_colours[["fill"]]
    ) +
    ggplot2::geom_line(colour = plot_colours[["main"]]) +
    no_effect_lines(effects) +
    estimate_layers(effects, y = 0) +
    ggplot2::facet_wrap(ggplot2::vars(.data$panel), scales = "free", ncol = if (several) 2) +
    ggplot2::scale_y_continuous("Posterior density", breaks = NULL) +
    ggplot2::labs(
      x = if (several) effect_heading(fit$data) else effect_axis_label(fit$data),
      caption = wrap_label(paste0(
        "Estimate and ", level_label(level), " credible interval. ", describe_effects_shown(fit$data, effects)
      ), 95)
    ) +
    plot_theme()
}

# The rows of an effect table that plots show, each with its panel's title and its value of no effect.
reported_effects <- function(effects, data) {
  several <- has_several_measures(data)
  shown <- setdiff(field_of(listed_estimands(data), "component"), if (several) link_estimand(data)$component)
  effects <- effects[effects$component %in% shown, ]
  effects <- effects[order(match(effects$term, data$treatment_coding$name)), ]
  panel <- wrap_label(contrast_label(data, effects$term, effects$component), 40)
  if (several) {
    panel <- paste0(capitalise(measure_label(data, effects$component)), "\n", panel)
  }
  effects$panel <- factor(panel, unique(panel))
  effects$none <- as.double(effects$component %in% estimands$component[estimands$compares == "ratio"])
  effects
}

effect_density <- function(fit, effect) {
  draws <- effect_draws(fit, effect$component)[, effect$term]
  # The far tails would squeeze the body of the curve into a sliver.
  range <- range(stats::quantile(draws, c(0.001, 0.999)), effect$conf.low, effect$conf.high)
  curve <- stats::density(draws, adjust = 1.3, from = range[[1]], to = range[[2]])
  data.frame(
    panel = effect$panel, value = curve$x, density = curve$y,
    inside = curve$x >= effect$conf.low & curve$x <= effect$conf.high
  )
}

no_effect_lines <- function(effects) {
  ggplot2::geom_vline(
    ggplot2::aes(xintercept = .data$none),
    data = unique(effects[c("panel", "none")]), colour = plot_colours[["guide"]], linetype = "dashed"
  )
}

# A point and a horizontal interval for each row of a table with tidy()'s columns.
estimate_layers <- function(table, y, size = 2.2, shape = 16) {
  table$y <- y
  list(
    ggplot2::geom_linerange(
      ggplot2::aes(y = .data$y, xmin = .data$conf.low, xmax = .data$conf.high),
      data = table, inherit.aes = FALSE, colour = plot_colours[["main"]], linewidth = size / 3
    ),
    ggplot2::geom_point(
      ggplot2::aes(.data$estimate, .data$y),
      data = table, inherit.aes = FALSE, colour = plot_colours[["main"]], size = size, shape = shape
    )
  )
}
