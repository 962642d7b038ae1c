# Each group's change against its treatment.

plot_groups <- function(fit, level) {
  data <- fit$data
  groups <- two_period_groups(fit, level)
  points <- do.call(rbind, lapply(seq_len(ncol(data$treatment)), place_groups, groups = groups, data = data))
  ggplot2::ggplot(points, ggplot2::aes(.data$position)) +
    group_layers(points, crowded = nrow(groups) > 150) +
    effect_slopes(fit, points) +
    plot_theme() +
    treatment_axis(data, points) +
    ggplot2::labs(y = wrap_label(change_label(data, ",\n"), 32), caption = wrap_label(paste0(
      count_of(nrow(groups), "group"), " (", data$roles$group, "). Bars: ", level_label(level),
      " credible intervals of the true changes. Line: the effect, with all else at its mean.",
      if (any(points$position != points$treatment)) {
        " Groups with the same treatment are spread out sideways, in order."
      }
    )))
}

place_groups <- function(index, groups, data) {
  titles <- paste0(ifelse(data$treatment_coding$entered == "change", "Change in ", ""), data$treatment_coding$name)
  groups$panel <- factor(titles[[index]], titles)
  groups$treatment <- data$treatment[, index]
  groups$position <- fan_out(groups$treatment, groups$change)
  groups
}

# Groups that share a value of the treatment stand side by side, in order of their change.
fan_out <- function(treatment, change) {
  room <- 0.7 * min(diff(sort(unique(treatment))))
  place <- stats::ave(change, match(treatment, treatment), FUN = function(x) {
    (rank(x, ties.method = "first") - 0.5) / length(x) - 0.5
  })
  treatment + room * place
}

group_layers <- function(points, crowded) {
  size <- if (crowded) 0.8 else 1.6
  kinds <- c("Observed", "Shrunken")
  list(
    ggplot2::geom_linerange(
      ggplot2::aes(ymin = .data$change_low, ymax = .data$change_high),
      colour = plot_colours[["fill"]], linewidth = size / 3
    ),
    ggplot2::geom_point(ggplot2::aes(y = .data$change_raw, shape = kinds[[1]], colour = kinds[[1]]), size = size),
    ggplot2::geom_point(ggplot2::aes(y = .data$change, shape = kinds[[2]], colour = kinds[[2]]), size = size),
    ggplot2::scale_shape_manual(NULL, values = c(1, 16)),
    ggplot2::scale_colour_manual(NULL, values = unname(plot_colours[c("accent", "main")])),
    ggplot2::guides(shape = ggplot2::guide_legend(override.aes = list(size = 2)))
  )
}

effect_slopes <- function(fit, points) {
  treatment <- fit$data$treatment
  effects <- colMeans(pooled_draws(fit, variables_of(fit, "effect")))
  ends <- apply(treatment, 2, range)
  heights <- mean(stats::fitted(fit)) + t((t(ends) - colMeans(treatment)) * effects)
  lines <- data.frame(panel = rep(unique(points$panel), each = 2), position = c(ends), change = c(heights))
  ggplot2::geom_line(ggplot2::aes(y = .data$change), data = lines, colour = "black")
}

treatment_axis <- function(data, points) {
  values <- sort(unique(points$treatment))
  if (ncol(data$treatment) > 1) {
    return(several_treatment_axes(data))
  }
  labelled <- !is.na(data$treatment_coding$treated) && data$treatment_coding$entered != "change"
  ggplot2::scale_x_continuous(
    levels(points$panel),
    breaks = if (length(values) <= 5) values else ggplot2::waiver(),
    labels = if (labelled) c(data$treatment_coding$control, data$treatment_coding$treated) else ggplot2::waiver()
  )
}

several_treatment_axes <- function(data) {
  coding <- ifelse(is.na(data$treatment_coding$treated), "", paste0(" (1 = ", data$treatment_coding$treated, ")"))
  list(
    ggplot2::facet_wrap(
      ggplot2::vars(.data$panel),
      scales = "free_x", strip.position = "bottom", labeller = function(panels) {
        list(paste0(panels[[1]], coding[as.integer(panels[[1]])]))
      }
    ),
    ggplot2::labs(x = NULL),
    ggplot2::theme(strip.placement = "outside", strip.background = ggplot2::element_blank())
  )
}
