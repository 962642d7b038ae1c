# A panel's posterior by cell, with the groups in the order of `fit$data`.

fitted_status <- function(fit) {
  status <- fit$posterior$status
  lapply(status[names(status) != "identified"], take_rows, fit$position)
}

fitted_cells <- function(fit) {
  lapply(fit$posterior$cells, take_rows, fit$position)
}

# As panel_replicates(), with fewer than `most` where the panel is large.
replicate_panels <- function(fit, most = 400) {
  count <- round(min(most, max(40, 1e7 / length(fit$data$treatment))))
  panel_replicates(fit$posterior, count)[fit$position, , , drop = FALSE]
}

# For posterior_predict(): the cells that the model describes, as they were treated.
replicate_as_treated <- function(fit, count, seed) {
  posterior <- replace(fit$posterior, "seed", seed)
  noise <- replicate_noise(posterior, treated = FALSE)
  drawn <- replicate_natively("panel_replicates", posterior, noise, count, treated = TRUE)
  drawn <- array(drawn, c(dim(fit$data$treatment), count))[fit$position, , , drop = FALSE]
  drawn <- matrix(posterior$units$centre + outcome_unit(posterior$data, posterior$units) * drawn, ncol = count)
  cells <- observed_cells(fit$data)
  cells <- cells[fitted_status(fit)$fitted[cells]]
  list(observed = stats::setNames(fit$data$cells$mean[cells], names(cells)), replicated = drawn[cells, , drop = FALSE])
}
