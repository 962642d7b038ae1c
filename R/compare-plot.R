#' @rdname hdid_compare
#' @param type `"effect"` or `"inclusion"`: what to plot.
#' @export
plot.hdid_comparison <- function(x, type = "effect", ...) {
  check_foreign_dots(...)
  x <- with_drawable_text(replace(x, "fits", list(lapply(x$fits, check_fit))))
  switch(check_choice(type, "type", c("effect", "inclusion")),
    effect = plot_compared_effects(x),
    inclusion = plot_compared_inclusion(x)
  )
}

plot_compared_effects <- function(comparison) {
  data <- comparison$fits[[1]]$data
  several <- has_several_measures(data)
  effects <- reported_effects(comparison$effects, data)
  ggplot2::ggplot(effects) +
    no_effect_lines(effects) +
    estimate_layers(effects, top_down(case_labels(effects))) +
    ggplot2::facet_wrap(ggplot2::vars(.data$panel), scales = "free_x", ncol = if (several) 2) +
    ggplot2::labs(
      x = if (several) effect_heading(data) else effect_axis_label(data),
      caption = wrap_label(paste0(
        "Estimates and ", level_label(comparison$level), " credible intervals. ", describe_effects_shown(data, effects)
      ), 95)
    ) +
    plot_theme() +
    names_axis(length(comparison$fits), if (!is.null(effects[["assignment"]])) "Assignment assumed")
}

plot_compared_inclusion <- function(comparison) {
  inclusion <- hdid_inclusion(comparison)
  check_has_terms(inclusion)
  shown <- most_important(rowMeans(comparison$inclusion[-1]), "most probable terms")
  inclusion <- inclusion[inclusion$term %in% comparison$inclusion[[1]][shown$rows], ]
  inclusion$method <- factor(case_labels(inclusion), names(comparison$fits))
  ggplot2::ggplot(inclusion, ggplot2::aes(.data$change, top_down(.data$term))) +
    ggplot2::geom_col(fill = plot_colours[["main"]], width = 0.7, orientation = "y") +
    ggplot2::facet_wrap(ggplot2::vars(.data$method), nrow = 1) +
    probability_axis("the change model", comparison$fits[[1]]$data) +
    ggplot2::labs(caption = shown$caption) +
    plot_theme() +
    names_axis(length(shown$rows)) +
    ggplot2::theme(panel.spacing = ggplot2::unit(0.5, "lines"))
}
