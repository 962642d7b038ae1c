# The plots of a panel's effects, coefficients and predictive check.

plot_usual_effects <- function(by) {
  function(fit, level) plot_effects(panel_effects(fit, new_request(fit$data, by, level = level)))
}

plot_panel_coefficients <- function(fit, level) {
  data <- fit$data
  table <- estimate_table(fit, slopes_of(fit, effects = FALSE), level)
  if (nrow(table) == 0) {
    stop_hdid(
      "There are no coefficients to plot, as the model has no covariates.",
      "Add candidates to the formula, or choose another `type`."
    )
  }
  varies <- varying_columns(data)
  spread <- apply(data$x, 2, stats::sd)
  if (any(varies)) {
    left <- beyond_groups_and_periods(matrix(data$varying, length(data$treatment)), data$cells$n > 0)
    spread[varies] <- apply(left, 2, stats::sd)
  }
  column <- match(table$term, colnames(data$x))
  kinds <- c("Fixed", "By period")
  table <- rescale_estimates(table, spread[column])
  table$kind <- factor(kinds[1 + varies[column]], kinds)
  title <- paste0(capitalise(modelled_label(data)), ", per standard deviation of the term")
  draw_coefficients(table, level, title, paste(
    "For a fixed term, the coefficient is its total change from the first period to the last.",
    "For a varying term, the standard deviation is taken within groups and periods"
  ))
}

plot_panel_check <- function(fit, level) {
  replicates <- replicate_panels(fit)
  untreated <- fitted_status(fit)$untreated
  expected <- fitted_cells(fit)$expected
  rows <- which(rowSums(untreated) > 1)
  ends <- lapply(list(first_true, last_true), function(end) cbind(rows, end(untreated)[rows]))
  residuals <- two_way_residuals(untreated & !is.na(expected))
  movements <- function(means) {
    left <- replace(residuals(means - expected), !untreated | is.na(expected), NA)
    list(c(column_steps(left)), left[ends[[2]]] - left[ends[[1]]])
  }
  observed <- movements(fit$data$cells$mean)
  simulated <- apply(replicates, 3, movements)
  titles <- c("Changes from one period to the next", "Changes from first period to last")
  ranks <- do.call(rbind, lapply(1:2, function(kind) {
    ranks <- standardised_ranks(observed[[kind]], do.call(cbind, lapply(simulated, `[[`, kind)), level)
    if (!is.null(ranks)) cbind(ranks, panel = factor(titles[[kind]], titles))
  }))
  if (is.null(ranks)) {
    stop_hdid("There is nothing to check, as too few groups have two untreated periods.", "Choose another `type`.")
  }
  draw_check(ranks, "Normal score of the rank", level, dim(replicates)[[3]], crowded = nrow(ranks) > 300) +
    ggplot2::labs(y = paste0("Standard deviations (", fit$data$outcome, ")"))
}

# From rank_band(), with normal scores for ranks, which give the tails room. Of many, the middle ones are thinned.
standardised_ranks <- function(observed, simulated, level) {
  used <- which(rowMeans(simulated^2) > 0 & !is.na(observed))
  if (length(used) < 2) {
    return(NULL)
  }
  # One scale for all: a group's own was fitted to these very steps, and would thin their tails.
  spread <- sqrt(mean(simulated[used, ]^2))
  scores <- stats::qnorm(stats::ppoints(length(used)))
  shown <- which(!duplicated(round(scores, 2)))
  sorted <- apply(simulated[used, ] / spread, 2, sort)[shown, ]
  replace(rank_band(sort(observed[used] / spread)[shown], sorted, level), "rank", list(scores[shown]))
}
