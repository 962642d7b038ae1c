# Second estimates: the effect under another assumption, from a short run, to be shown beside the fit's own.

# mean, sd  Matrices of iterations by treatments. Each effect's posterior is the even mixture of these normals.
# terms     Those that it keeps in the change model on purpose.
new_second <- function(mean, sd, terms = character()) {
  check_fields("second estimate", is.character(terms), identical(dim(mean), dim(sd)), all(sd >= 0))
  list(terms = terms, mean = mean, sd = sd)
}

# NULL where it cannot be had quickly. `rules` are for `problem`, and `plan` is the fit's own.
sample_second <- function(problem, rules, plan, terms = character()) {
  treatments <- colnames(problem$treatment)
  prior <- resolve_prior(plan$prior, treatments)
  runs <- sample_each(completed_data(problem), plan$settings, FALSE, function(data, settings, progress) {
    sample_until_precise(data, sampler_rules(rules, data), prior, settings$seed, plan$cores)
  })
  if (any(lengths(runs) == 0)) {
    return(NULL)
  }
  # Each imputation counts alike, however many iterations it needed.
  most <- max(vapply(runs, function(run) nrow(run$mean), 1L))
  lengthen <- function(values) take_rows(values, rep_len(seq_len(nrow(values)), most))
  stack <- function(name) do.call(rbind, lapply(runs, function(run) lengthen(run[[name]])))
  new_second(stack("mean"), stack("sd"), terms)
}

# Averaging the normals from which an effect is drawn needs few iterations. They are raised until the Monte Carlo
# errors of the posterior's mean and sd are under 10% and 2.5% of that sd, or else there is no result.
sample_until_precise <- function(data, rules, prior, seed, cores) {
  treatments <- colnames(data$treatment)
  variables <- bind_parameters(lapply(c("effect_mean", "effect_sd"), parameter_rows, treatments))
  for (draws in 120 * 4^(0:3)) {
    settings <- list(
      sampler = "collapsed", chains = 2, draws = draws, warmup = draws / 3, thin = 1, seed = seed,
      variables = variables, group_probabilities = numeric()
    )
    values <- tryCatch(
      native_fit(data, rules, prior, settings, list(dim = c(2 * draws, nrow(variables))), cores)$draws,
      hdid_error_numerical = function(error) NULL
    )
    if (is.null(values)) {
      return(NULL)
    }
    first <- seq_along(treatments)
    run <- new_second(values[, first, drop = FALSE], values[, -first, drop = FALSE])
    if (is_precise(run)) {
      return(run)
    }
  }
}

is_precise <- function(second, batches = 8) {
  squared_error <- function(values) {
    means <- colMeans(array(values, c(nrow(values) / batches, batches, ncol(values))))
    colSums(centre_columns(means)^2) / (batches - 1) / batches
  }
  squares <- centre_columns(second$mean)^2 + second$sd^2
  variance <- colMeans(squares)
  all(squared_error(second$mean) < 0.1^2 * variance, squared_error(squares) < (2 * 0.025 * variance)^2)
}

# In the columns that tidy() gives, on the scale of the link. NULL where the fit has none of these `components`.
second_table <- function(fit, level, components) {
  do.call(rbind, lapply(intersect(names(fit$second), components), function(component) {
    second <- fit$second[[component]]
    rows <- vapply(seq_len(ncol(second$mean)), function(treatment) {
      describe_mixture(second$mean[, treatment], second$sd[, treatment], tail_probabilities(level))
    }, numeric(4))
    list2DF(list(
      term = colnames(fit$data$treatment), estimate = rows[1, ], std.error = rows[2, ], conf.low = rows[3, ],
      conf.high = rows[4, ], component = rep(component, ncol(rows))
    ))
  }))
}

describe_mixture <- function(means, sds, probabilities) {
  centre <- mean(means)
  spread <- sqrt(mean((means - centre)^2 + sds^2))
  quantile <- function(probability) {
    excess <- function(score) mean(stats::pnorm(centre + score * spread, means, sds)) - probability
    centre + spread * stats::uniroot(excess, stats::qnorm(probability) + c(-0.3, 0.3), extendInt = "upX")$root
  }
  c(centre, spread, vapply(probabilities, quantile, 0))
}
