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
    is_indicator <- all(chains %in% 0:1)
    table$ess_tail[[row]] <- if (is_indicator) table$ess_bulk[[row]] else suppressWarnings(posterior::ess_tail(chains))
  }
  list2DF(table)
}

indicator_components <- c("in_change", "in_baseline", "in_exposure")

# Of the effects, the `spreads` and the indicators. Imputations differ by design, so each is checked by itself, and
# the worst figures stand.
diagnose_fit <- function(fit, spreads, cores) {
  count <- length(completed_problems(fit$data))
  if (count == 1) {
    return(diagnose_chains(fit, spreads, cores))
  }
  chains <- split(seq_len(dim(fit$draws)[[2]]), rep(seq_len(count), each = fit$settings$chains))
  found <- do.call(rbind, lapply(chains, function(some) {
    diagnose_chains(replace(fit, "draws", list(fit$draws[, some, , drop = FALSE])), spreads, cores)
  }))
  variable <- intersect(fit$parameters$variable, found$variable)
  worst <- function(values, pick) vapply(split(values, factor(found$variable, variable)), pick, 0, USE.NAMES = FALSE)
  list2DF(list(
    variable = variable, rhat = worst(found$rhat, max), ess_bulk = worst(found$ess_bulk, min),
    ess_tail = worst(found$ess_tail, min)
  ))
}

# An indicator that never moves has nothing to diagnose.
diagnose_chains <- function(fit, spreads, cores) {
  component <- fit$parameters$component
  index <- which(component %in% c("effect", family_of(fit$data)$difference, spreads, indicator_components))
  found <- summarise_variables(fit, index, diagnose = TRUE, cores = cores)
  moves <- found$std.error > 0 | !component[index] %in% indicator_components
  columns <- c(list(variable = fit$parameters$variable[index]), found[c("rhat", "ess_bulk", "ess_tail")])
  list2DF(lapply(columns, `[`, moves))
}
