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

# Of the effects, the indicators and the variables at `spreads`. Imputations differ by design, so each is checked by
# itself, and the worst figures stand.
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
  index <- sort(c(spreads, which(component %in% c(difference_components(fit$data), indicator_components))))
  found <- summarise_variables(fit, index, diagnose = TRUE, cores = cores)
  moves <- found$std.error > 0 | !component[index] %in% indicator_components
  columns <- c(list(variable = fit$parameters$variable[index]), found[c("rhat", "ess_bulk", "ess_tail")])
  list2DF(lapply(columns, `[`, moves))
}

# A large study fixes a tau so closely that its chains can disagree by less than would move an interval. This is the
# most by which the means of their halves may differ, as a share.
negligible_disagreement <- 0.02

# An R-hat above this shows that the chains of a tau or an indicator have not mixed.
loose_rhat <- 1.05

# `draws` has a column for each chain.
hardly_disagree <- function(draws) {
  half <- ceiling(2 * seq_len(nrow(draws)) / nrow(draws))
  means <- rowsum(draws, half) / tabulate(half)
  max(means) < (1 + negligible_disagreement) * min(means)
}

convergence_note <- function(fit) {
  found <- fit$diagnostics
  component <- fit$parameters$component[match(found$variable, fit$parameters$variable)]
  is_effect <- component %in% difference_components(fit$data)
  ess <- pmin(found$ess_bulk, found$ess_tail)
  good <- found$rhat <= ifelse(is_effect, 1.01, loose_rhat) & ess >= ifelse(is_effect, 400, 100)
  for (row in which(component == "tau" & !good)) {
    good[[row]] <- hardly_disagree(matrix(fit$draws[, , found$variable[[row]]], nrow(fit$draws)))
  }
  poor <- which(is.na(good) | !good)
  if (length(poor) == 0) {
    return(NULL)
  }
  figures <- paste0("R-hat ", formatC(found$rhat, format = "f", digits = 3), ", ESS ", round(ess))
  details <- paste0("`", found$variable, "` (", ifelse(is.na(found$rhat + ess), "too few draws to tell", figures), ")")
  new_notes("convergence", "warning", length(poor), paste0(
    "The chains have not mixed well enough to trust the interval: ", enumerate(details[poor], 4),
    ". Raise `draws` (now ", show_count(fit$settings$draws), ") or `thin`, and `warmup`",
    if (fit$settings$sampler == "gibbs") ", or use `sampler = \"collapsed\"`", "."
  ))
}

tail_probabilities <- function(level) {
  c(1 - level, 1 + level) / 2
}
