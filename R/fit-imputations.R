# Pooling the posteriors of several completed data sets. Their chains stand side by side, in order of imputation.

# Gives `sample(data, settings, progress)` for each of `data`, each from a seed of its own.
sample_each <- function(data, settings, progress, sample) {
  if (length(data) == 1) {
    return(list(sample(data[[1]], settings, progress)))
  }
  with_progress(progress, "Fitting each imputation", function(progress) {
    lapply(seq_along(data), function(k) {
      if (!is.null(progress)) progress((k - 1) / length(data))
      sample(data[[k]], replace(settings, "seed", derived_seed(settings$seed, k)), FALSE)
    })
  })
}

derived_seed <- function(seed, turn) {
  (seed + 7919 * turn) %% .Machine$integer.max
}

# Of results of sample_posterior().
pool_samples <- function(samples) {
  if (length(samples) == 1) {
    return(samples[[1]])
  }
  part <- function(...) lapply(samples, `[[`, c(...))
  list(
    draws = bind_chains(part("draws")), inclusion = average_parts(part("inclusion")),
    groups = list(
      baseline = pool_groups(part("groups", "baseline")), change = pool_groups(part("groups", "change")),
      sampling_sd = average_parts(part("groups", "sampling_sd"))
    ),
    collapsed = Reduce(`|`, part("collapsed"))
  )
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

pool_groups <- function(posteriors) {
  part <- function(name) lapply(posteriors, `[[`, name)
  quantiles <- part("quantiles")
  scores <- stats::pnorm(group_quantile_scores)
  mixture <- function(group) {
    each <- lapply(quantiles, function(table) table[group, ])
    grid <- sort(unique(unlist(each)))
    if (any(vapply(each, spread_of, 0) == 0)) {
      return(stats::quantile(unlist(each), scores, names = FALSE))
    }
    below <- lapply(each, function(x) {
      # The tails go on as a normal's would.
      beyond <- range(x) + c(-1, 1) * spread_of(x)
      stats::pnorm(stats::approx(c(beyond, x), c(-9, 9, group_quantile_scores), grid, rule = 2, ties = mean)$y)
    })
    stats::approx(average_parts(below), grid, scores, rule = 2, ties = mean)$y
  }
  list(
    mean = average_parts(part("mean")), sd = pooled_sd(part("mean"), part("sd")),
    quantiles = t(vapply(seq_len(nrow(quantiles[[1]])), mixture, scores))
  )
}

# Each imputation counts alike, however many iterations it needed.
pool_doubles <- function(doubles) {
  if (any(lengths(doubles) == 0)) {
    return(NULL)
  }
  most <- max(vapply(doubles, function(double) nrow(double$mean), 1L))
  lengthen <- function(values) take_rows(values, rep_len(seq_len(nrow(values)), most))
  stack <- function(name) do.call(rbind, lapply(doubles, function(double) lengthen(double[[name]])))
  new_double(doubles[[1]]$terms, stack("mean"), stack("sd"))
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
