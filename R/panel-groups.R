# hdid_groups() for a panel.

panel_groups <- function(fit, level) {
  data <- fit$data
  status <- fitted_status(fit)
  n <- raw_cells(data$cells)$n
  mass <- mass_of(data$cells)
  mean_over <- function(values, cells) {
    replace(rowSums(replace(mass * values, !cells, 0)) / rowSums(mass * cells), rowSums(cells) == 0, NA)
  }
  compared <- status$treated & status$estimable
  found <- panel_estimand(fit$posterior, "group")
  effects <- summarise_draws_by_row(found$estimate, found$draws, level)[match(fit$position, found$key), ]
  list2DF(c(
    list(
      group = data$cells$groups, cohort = data$period_values[status$onset],
      n_before = rowSums(n * status$untreated), n_after = rowSums(n * compared),
      mean_before = mean_over(data$cells$mean, status$untreated), mean_after = mean_over(data$cells$mean, compared),
      untreated_after = mean_over(fitted_cells(fit)$untreated_mean, compared)
    ),
    stats::setNames(as.list(effects), paste0("effect", c("", "_sd", "_low", "_high")))
  ))
}
