# Summaries and convergence diagnostics of a fit's variables.

# `index` are positions in the third dimension of the draws.
summarise_variables <- function(fit, index, level = 0.95, diagnose = FALSE, cores = 1) {
  values <- native_summarise(fit$draws, index, (1 + c(-level, level)) / 2, diagnose, cores)
  values[is.nan(values)] <- NA
  columns <- c("estimate", "std.error", "conf.low", "conf.high", if (diagnose) c("rhat", "ess_bulk", "ess_tail"))
  table <- lapply(stats::setNames(seq_along(columns), columns), function(row) values[row, ])
  # Rust gives up on long autocorrelations, which posterior finds by Fourier transform.
  for (row in which(!is.na(table$rhat) & is.na(table$ess_bulk + table$ess_tail))) {
    chains <- matrix(fit$draws[, , index[[row]]], nrow = dim(fit$draws)[[1]])
    table$ess_bulk[[row]] <- suppressWarnings(posterior::ess_bulk(chains))
    table$ess_tail[[row]] <- suppressWarnings(posterior::ess_tail(chains))
  }
  list2DF(table)
}

diagnose_fit <- function(fit, cores) {
  index <- which(fit$parameters$component %in% c("effect", family_of(fit$data)$difference, "tau"))
  found <- summarise_variables(fit, index, diagnose = TRUE, cores = cores)
  list2DF(c(list(variable = fit$parameters$variable[index]), found[c("rhat", "ess_bulk", "ess_tail")]))
}
