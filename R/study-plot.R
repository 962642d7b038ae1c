#' @rdname hdid_study
#' @param object,x A study.
#' @param type `"performance"`, `"estimates"` or `"inclusion"`: what to plot.
#' @export
plot.hdid_study <- function(x, type = "performance", ...) {
  check_foreign_dots(...)
  check_study(x)
  type <- check_choice(type, "type", c("performance", "estimates", "inclusion"))
  if (all(x$failure != "")) {
    stop_hdid("Every fit of this study failed, so there is nothing to plot.", "Print the study to see why.")
  }
  draw <- switch(type, performance = plot_performance, estimates = plot_estimates, inclusion = plot_study_inclusion)
  draw(x)
}

plot_performance <- function(study) {
  figures <- performance_figures(study)
  targets <- data.frame(measure = factor(c("Bias", "Coverage"), levels(figures$measure)), target = c(0, 0.95))
  whole_range <- data.frame(measure = factor("Power", levels(figures$measure)), share = 0:1)
  rows <- if (!is.null(figures$treatment)) ggplot2::vars(factor(.data$treatment, design_treatments(study$design)))
  ggplot2::ggplot(figures, ggplot2::aes(.data$estimate, top_down(.data$method, names(study$methods)))) +
    ggplot2::geom_vline(
      ggplot2::aes(xintercept = .data$target), targets, colour = plot_colours[["guide"]], linetype = "dashed"
    ) +
    ggplot2::geom_linerange(
      ggplot2::aes(xmin = .data$low, xmax = .data$high), colour = plot_colours[["main"]], na.rm = TRUE
    ) +
    ggplot2::geom_point(colour = plot_colours[["main"]], size = 2, na.rm = TRUE) +
    ggplot2::geom_blank(ggplot2::aes(.data$share), whole_range, inherit.aes = FALSE) +
    ggplot2::facet_grid(rows, ggplot2::vars(.data$measure), scales = "free_x") +
    ggplot2::scale_x_continuous(
      name = NULL, breaks = function(limits) pretty(limits, 3), guide = ggplot2::guide_axis(check.overlap = TRUE)
    ) +
    ggplot2::scale_y_discrete(name = NULL, labels = shorten_labels) +
    ggplot2::labs(caption = study_caption(study, "Bars: 95% intervals for the Monte Carlo error.")) +
    plot_theme()
}

performance_figures <- function(study) {
  titles <- c(bias = "Bias", mse = "Mean squared error", coverage = "Coverage", power = "Power")
  figures <- tidy(study)
  figures <- figures[figures$measure %in% names(titles), ]
  margin <- stats::qnorm(0.975) * figures$std.error
  figures$low <- figures$estimate - margin
  figures$high <- figures$estimate + margin
  share <- figures$measure %in% c("coverage", "power")
  succeeded <- rowSums(study$failure == "")[match(figures$method, names(study$methods))]
  figures[share, c("low", "high")] <- wilson_interval(figures$estimate[share], succeeded[share])
  figures$measure <- factor(titles[figures$measure], titles)
  figures
}

# Unlike two standard errors, this keeps a width where a share is 0 or 1.
wilson_interval <- function(share, count) {
  weight <- stats::qnorm(0.975)^2 / count
  margin <- sqrt(weight * share * (1 - share) + weight^2 / 4)
  (share + weight / 2 + cbind(-margin, margin)) / (1 + weight)
}

plot_estimates <- function(study) {
  fits <- as.data.frame(study)
  treatments <- design_treatments(study$design)
  fits$treatment <- factor(if (is.null(fits$treatment)) treatments else fits$treatment, treatments)
  panel <- !is.null(study$design$adoption)
  effect <- if (panel) mean(fits$true_effect, na.rm = TRUE) else unname(study$design$effect)
  effects <- data.frame(treatment = factor(treatments, treatments), effect = effect)
  unit <- if (family_of(study$design)$link != "identity") {
    estimand <- estimand_with(study$design["family"], component = "effect", kind = if (panel) "panel" else "fit")
    paste0(" (", if (panel) "average ", estimand$measure, ")")
  }
  line <- if (panel) "Dashed: the true effect, averaged over the data sets." else "Dashed: the true effect."
  ggplot2::ggplot(fits, ggplot2::aes(.data$estimate, top_down(.data$method, names(study$methods)))) +
    ggplot2::geom_boxplot(
      colour = plot_colours[["main"]], fill = plot_colours[["fill"]], width = 0.6, outlier.size = 0.6, na.rm = TRUE
    ) +
    ggplot2::geom_vline(
      ggplot2::aes(xintercept = .data$effect), effects, colour = plot_colours[["guide"]], linetype = "dashed"
    ) +
    (if (length(treatments) > 1) ggplot2::facet_wrap("treatment", scales = "free_x")) +
    ggplot2::scale_y_discrete(name = NULL, labels = shorten_labels) +
    ggplot2::labs(x = paste0("Estimated effect", unit), caption = study_caption(study, line)) +
    plot_theme()
}

plot_study_inclusion <- function(study) {
  cells <- inclusion_cells(study)
  numbers <- ggplot2::geom_text(
    ggplot2::aes(label = formatC(.data$probability, format = "f", digits = 2), colour = .data$probability > 0.55),
    size = 3, show.legend = FALSE
  )
  ggplot2::ggplot(cells, ggplot2::aes(.data$term, .data$method)) +
    ggplot2::geom_tile(ggplot2::aes(fill = .data$probability), colour = "grey85") +
    (if (nlevels(cells$term) <= 12) numbers) +
    ggplot2::facet_grid(ggplot2::vars(.data$model), scales = "free_y", space = "free_y") +
    ggplot2::scale_fill_gradient(
      "Mean inclusion probability", low = "white", high = plot_colours[["main"]], limits = 0:1, breaks = c(0, 0.5, 1)
    ) +
    ggplot2::scale_colour_manual(values = c(`FALSE` = "black", `TRUE` = "white")) +
    ggplot2::scale_x_discrete(name = NULL, expand = c(0, 0), guide = ggplot2::guide_axis(check.overlap = TRUE)) +
    ggplot2::scale_y_discrete(name = NULL, expand = c(0, 0), labels = shorten_labels) +
    ggplot2::labs(caption = study_caption(study)) +
    plot_theme() +
    ggplot2::theme(strip.text.y = ggplot2::element_text(angle = 0))
}

inclusion_cells <- function(study) {
  wide <- hdid_inclusion(study)
  if (nrow(wide) == 0) {
    stop_hdid("The design has no covariates, so there is no inclusion to plot.", "Use another `type`.")
  }
  titles <- c(change = "Change", baseline = "Baseline", exposure = "Exposure")
  cells <- data.frame(
    method = top_down(wide$method), term = factor(wide$term, unique(wide$term)),
    model = factor(rep(titles, each = nrow(wide)), titles), probability = unlist(wide[names(titles)], use.names = FALSE)
  )
  cells[!is.na(cells$probability), ]
}

study_caption <- function(study, ...) {
  failed <- sum(study$failure != "")
  wrap_label(paste(c(
    paste0(count_of(study$settings$reps, "simulated data set"), "."), ...,
    if (failed > 0) paste0("Left out: ", count_of(failed, "failed fit"), ".")
  ), collapse = " "))
}
