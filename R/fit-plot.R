# The plots of two periods' coefficients and predictive check.

plot_coefficients <- function(fit, level) {
  table <- estimate_table(fit, slopes_of(fit), level)
  table <- rescale_estimates(table, apply(design_for(fit$data, table$term), 2, stats::sd))
  table$kind <- factor(ifelse(table$component == "effect", "Effect", "Covariates"), c("Effect", "Covariates"))
  draw_coefficients(table, level, paste0(change_label(fit$data), ",\nper standard deviation of the term over groups"))
}

plot_check <- function(fit, level) {
  replications <- 400
  title <- paste0("Groups (", fit$data$roles$group, "), from lowest to highest")
  draw_check(ranked_changes(fit, level, replications), title, level, replications, length(fit$data$cells$groups) > 150)
}

ranked_changes <- function(fit, level, replications) {
  simulated <- with_own_seed(fit$settings$seed, replicate_changes(fit, replications))
  observed <- observed_values(fit$data, "change")
  # One tau for all, or a tau that bends towards an outlier would hide it.
  spread <- sqrt(mean(fit$draws[, , tau_of(fit, "change")]^2) + sampling_variance(fit))
  # Both sets of residuals come from the same regression, so they lose the same degrees of freedom.
  decomposition <- qr(likely_design(fit) / spread)
  standardise <- function(changes) qr.resid(decomposition, changes / spread)
  titles <- c(wrap_label(change_label(fit$data, ",\n"), 40), "Standardised residual")
  ranks <- rbind(rank_band(observed, simulated, level), rank_band(standardise(observed), standardise(simulated), level))
  ranks$panel <- factor(rep(titles, each = length(observed)), titles)
  ranks
}
