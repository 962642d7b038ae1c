# The treated groups' mean in each period, and what it would have been without the treatment.

path_kinds <- c("Treated groups, observed", "Had they not been treated", "Groups never treated")

plot_paths <- function(fit, level) {
  status <- fitted_status(fit)
  treated <- rowSums(status$treated & status$estimable) > 0
  path <- treated_path(fit, treated)
  effects <- if (is_binary(fit$data$treatment)) panel_estimand(fit$posterior, "period")
  ggplot2::ggplot() +
    (if (!is.null(effects)) counterfactual_layer(path, effects, level, fit$data)) +
    path_layers(rbind(long_paths(fit, path), others_paths(fit, treated)), fit$data) +
    (if (!is.null(fit$data$roles$eligible)) ggplot2::facet_wrap(ggplot2::vars(.data$subgroup))) +
    ggplot2::labs(caption = paste0(
      "Means over ", count_of(sum(treated), "treated group"), ", whether or not they have adopted yet.",
      if (any(fit$data$cells$n == 0)) "\nSome cells are missing, so a mean also depends on which groups are present.",
      if (!is.null(effects)) paste0(" Shaded: ", level_label(level), " interval.")
    ))
}

# By period, over these `groups`: the `observed` mean, the `untreated` one, and the `share` of individuals treated.
treated_path <- function(fit, groups) {
  data <- fit$data
  status <- fitted_status(fit)
  effect <- fitted_cells(fit)$effect
  known <- groups & data$cells$n > 0 & !is.na(effect)
  # A period in which no effect is known still shows what was observed.
  shown <- known | (groups & data$cells$n > 0 & rep(colSums(known) == 0, each = length(groups)))
  mass <- mass_of(data$cells)
  mean_of <- function(values) colSums(replace(mass * values, !shown, 0)) / colSums(mass * shown)
  affected <- colSums(known & status$estimable) > 0
  observed <- mean_of(data$cells$mean)
  data.frame(
    period = seq_along(observed), observed = observed, share = mean_of(status$treated),
    # The counterfactual branches off from the period before the first effect.
    untreated = ifelse(affected | c(affected[-1], FALSE), observed - mean_of(effect), NA)
  )
}

counterfactual_layer <- function(path, effects, level, data) {
  limits <- summarise_draws_by_row(effects$estimate, effects$draws, level)[match(path$period, effects$key), ]
  beside <- function(limit) path$untreated + path$share * replace(limits$estimate - limit, is.na(limit), 0)
  band <- data.frame(
    period = period_positions(data), low = beside(limits$conf.high), high = beside(limits$conf.low),
    subgroup = "Eligible"
  )
  ggplot2::geom_ribbon(
    ggplot2::aes(.data$period, ymin = .data$low, ymax = .data$high), band[!is.na(band$low), ],
    fill = plot_colours[["accent"]], alpha = 0.2
  )
}

long_paths <- function(fit, path) {
  cells <- fit$data$cells
  controls <- mean_path(cells$mean, mass_of(cells), is.na(fitted_status(fit)$onset))
  paths_by_kind(cbind(path$observed, path$untreated, controls), "Eligible")
}

# For a triple difference, those of the people whom the treatment cannot reach.
others_paths <- function(fit, treated) {
  others <- fit$data$cells[["others"]]
  if (!is.null(others)) {
    of <- function(groups) mean_path(others$mean, others$mass, groups)
    paths_by_kind(cbind(of(treated), NA, of(is.na(fitted_status(fit)$onset))), "Not eligible")
  }
}

mean_path <- function(means, mass, groups) {
  colSums(mass * means * groups, na.rm = TRUE) / colSums(mass * groups)
}

# From a matrix of periods by `path_kinds`.
paths_by_kind <- function(means, subgroup) {
  kind <- factor(path_kinds, path_kinds)[c(col(means))]
  paths <- data.frame(period = c(row(means)), mean = c(means), kind, subgroup)
  paths[!is.na(paths$mean), ]
}

path_layers <- function(paths, data) {
  paths$period <- period_positions(data)[paths$period]
  style <- function(values) stats::setNames(values, path_kinds)[levels(droplevels(paths$kind))]
  mapping <- ggplot2::aes(.data$period, .data$mean, colour = .data$kind)
  list(
    ggplot2::geom_line(utils::modifyList(mapping, ggplot2::aes(linetype = .data$kind)), paths),
    if (length(data$time) <= 40) {
      ggplot2::geom_point(mapping, paths[paths$kind == path_kinds[[1]], ], size = 1.2, show.legend = FALSE)
    },
    ggplot2::scale_colour_manual(NULL, values = style(plot_colours[c("main", "accent", "guide")])),
    ggplot2::scale_linetype_manual(NULL, values = style(c("solid", "42", "12"))),
    panel_period_axis(data),
    ggplot2::labs(y = wrap_label(capitalise(paste(family_of(data)$words$mean(data$cells$binary), data$outcome)), 32)),
    plot_theme()
  )
}

# Numbers and dates stand where they are, and labels at their times. So do numbers such as 2019.12, for December.
period_positions <- function(data) {
  values <- data$period_values
  if (is.character(values) || is.logical(values) || !is.null(year_months(data$cells$periods))) data$time else values
}

panel_period_axis <- function(data) {
  if (identical(period_positions(data), data$period_values)) {
    return(period_axis(data$period_values, data$roles$period))
  }
  labelled_period_axis(data, data$time)
}

labelled_period_axis <- function(data, positions, ...) {
  labels <- data$cells$periods
  shown <- seq(1, length(labels), by = ceiling(length(labels) * (max(nchar(labels)) + 3) / 72))
  ggplot2::scale_x_continuous(data$roles$period, breaks = positions[shown], labels = labels[shown], ...)
}

plot_cohort_paths <- function(fit, level, most = 12) {
  status <- fitted_status(fit)
  onset <- replace(status$onset, rowSums(status$treated & status$estimable) == 0, NA)
  sizes <- tabulate(onset)
  chosen <- most_important(sizes[sizes > 0], "largest cohorts", most)
  cohorts <- which(sizes > 0)[chosen$rows]
  titles <- paste0(fit$data$cells$periods[cohorts], " (", vapply(sizes[cohorts], count_of, "", "group"), ")")
  paths <- do.call(rbind, Map(function(cohort, title) {
    cbind(long_paths(fit, treated_path(fit, onset %in% cohort)), panel = factor(title, titles))
  }, cohorts, titles))
  ggplot2::ggplot() +
    path_layers(paths, fit$data) +
    ggplot2::facet_wrap(ggplot2::vars(.data$panel), ncol = if (length(cohorts) > 4) 3) +
    ggplot2::guides(x = ggplot2::guide_axis(check.overlap = TRUE)) +
    ggplot2::labs(caption = paste(collapse = ". ", c(
      "Cohorts, by first treated period", if (!is.null(fit$data$roles$eligible)) "The eligible only", chosen$caption
    )))
}
