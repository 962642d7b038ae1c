# Pooling the posteriors of several completed data sets. Their chains stand side by side, in order of imputation.

# Gives `sample(data, settings, progress)` for each of `data`, each from a seed of its own. That `progress` is as in
# with_progress().
sample_each <- function(data, settings, progress, sample) {
  if (length(data) == 1) {
    return(with_progress(progress, "Sampling", function(progress) list(sample(data[[1]], settings, progress))))
  }
  sample_one <- function(k) sample(data[[k]], turn_of(settings, k), NULL)
  each_with_progress(seq_along(data), sample_one, progress, "Fitting each imputation")
}

# Fits that shared a seed would share their Monte Carlo errors, which would then not average out.
turn_of <- function(settings, turn) {
  replace(settings, "seed", derived_seed(settings$seed, turn))
}

derived_seed <- function(seed, turn) {
  (seed + 7919 * turn) %% .Machine$integer.max
}

bind_chains <- function(arrays) {
  shape <- dim(arrays[[1]])
  draws <- array(0, shape * c(1, length(arrays), 1), dimnames(arrays[[1]]))
  for (k in seq_along(arrays)) {
    draws[, (k - 1) * shape[[2]] + seq_len(shape[[2]]), ] <- arrays[[k]]
  }
  draws
}

# The sd of an even mixture.
pooled_sd <- function(means, sds) {
  centre <- average_parts(means)
  sqrt(average_parts(Map(function(mean, sd) sd^2 + (mean - centre)^2, means, sds)))
}

# Pooled draws have the right spread only with many imputations. With few, Rubin's rules give a wider interval.
few_imputations_note <- function(fit) {
  count <- length(completed_problems(fit$data))
  if (count == 1) {
    return(NULL)
  }
  effects <- pooled_draws(fit, variables_of(fit, "effect"))
  draws <- array(effects, c(nrow(effects) / count, count, ncol(effects)))
  between <- apply(colMeans(draws), 2, stats::var)
  within <- colMeans(apply(draws, 2:3, stats::var))
  shortfall <- function(count) {
    total <- within + (1 + 1 / count) * between
    df <- (count - 1) * (total / (total - within))^2
    max(1 - stats::qnorm(0.975) * sqrt(within + (1 - 1 / count) * between) / (stats::qt(0.975, df) * sqrt(total)))
  }
  if (!isTRUE(shortfall(count) > 0.03)) {
    return(NULL)
  }
  enough <- Find(function(more) shortfall(more) <= 0.02, 10 * ceiling(count / 10 + 0.1) + 10 * 0:50)
  new_notes("few_imputations", "warning", count, paste0(
    "The imputations differ enough that ", count, " are too few: the interval is about ", round(100 * shortfall(count)),
    "% narrower than Rubin's rules would make it. Use at least ", enough, "."
  ))
}

# For each completed problem, the positions of its draws among the pooled ones.
draws_of_problems <- function(fit) {
  count <- length(completed_problems(fit$data))
  total <- prod(dim(fit$draws)[1:2])
  unname(split(seq_len(total), rep(seq_len(count), each = total / count)))
}
