# Each term's probability of being in each model.

plot_inclusion <- function(fit, level) {
  inclusion <- fit$inclusion[order(-fit$inclusion$change), ]
  check_has_terms(inclusion)
  shown <- most_important(do.call(pmax, inclusion[fitted_models(inclusion)]), "most probable terms")
  bars <- long_inclusion(inclusion[shown$rows, ])
  ggplot2::ggplot(bars, ggplot2::aes(.data$probability, top_down(.data$term))) +
    ggplot2::geom_col(fill = plot_colours[["main"]], width = 0.7, orientation = "y") +
    ggplot2::facet_wrap(ggplot2::vars(.data$model), nrow = 1) +
    probability_axis("the model", fit$data) +
    ggplot2::labs(caption = shown$caption) +
    plot_theme() +
    names_axis(length(shown$rows))
}

check_has_terms <- function(inclusion) {
  if (nrow(inclusion) == 0) {
    stop_hdid(
      "There are no inclusion probabilities to plot, as the fit has no covariates.",
      "Add candidates to the formula, or choose another `type`."
    )
  }
}

# A row for each term and each model that was fitted.
long_inclusion <- function(inclusion) {
  models <- fitted_models(inclusion)
  titles <- paste(capitalise(models), "model")
  data.frame(
    term = inclusion$term, model = factor(rep(titles, each = nrow(inclusion)), titles),
    probability = unlist(inclusion[models], use.names = FALSE)
  )
}

probability_axis <- function(model, data) {
  list(
    ggplot2::scale_x_continuous(
      paste0("Probability of being in ", model, " (outcome: ", data$outcome, ")"),
      breaks = c(0, 0.5, 1), labels = format_each
    ),
    ggplot2::expand_limits(x = c(0, 1))
  )
}

format_each <- function(values) {
  vapply(values, format, "")
}
