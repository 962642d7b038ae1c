# How the panel sampler is held to its references. Each check gives differences over their Monte Carlo errors.

# Tails here are too heavy for moments. So posteriors are compared by their chances of lying below some limits, and by
# the means of their indicators, which have no limit.
below_limits <- function(draws, reference) {
  values <- draws[, reference$variable, drop = FALSE]
  limits <- rep(reference$limit, each = nrow(draws))
  array(ifelse(is.na(limits), values, values < limits) + 0, dim(values))
}

# A reference's limits, with their chances and Monte Carlo errors, from a chain or from `weights` of independent draws.
panel_reference <- function(draws, probabilities, weights = NULL) {
  reference <- do.call(rbind, lapply(colnames(draws), function(variable) {
    typical <- sample(draws[, variable], 1000, replace = TRUE, prob = weights)
    limit <- if (startsWith(variable, "in_")) NA else stats::quantile(typical, probabilities, names = FALSE)
    data.frame(variable = variable, limit = signif(limit, 4))
  }))
  values <- below_limits(draws, reference)
  if (is.null(weights)) {
    return(cbind(reference, chance = colMeans(values), error = apply(values, 2, posterior::mcse_mean)))
  }
  chance <- colSums(weights * values)
  cbind(reference, chance = chance, error = sqrt(colSums((weights * sweep(values, 2, chance))^2)))
}

# Our sampler gets a new chain for each batch, so that its error is right however slowly it mixes.
panel_differences <- function(reference, data, draws, ...) {
  chains <- lapply(seq_len(oracle_batches), function(seed) {
    oracle_panel_draws(oracle_panel_fit(data, draws / oracle_batches, warmup = 200, seed = seed, ...))
  })
  ours <- oracle_means(below_limits(do.call(rbind, chains), reference))
  z <- (ours$value - reference$chance) / sqrt(ours$error^2 + reference$error^2)
  # An indicator that is always on has no error, in either sampler.
  z[ours$value == reference$chance] <- 0
  stats::setNames(z, paste(reference$variable, reference$limit))
}

# The truth's ranks in `runs` posteriors should be uniform, and its indicators as often on as the posteriors say.
oracle_panel_calibration <- function(design, runs, draws = 400, ...) {
  terms <- oracle_panel_terms(design)
  run <- function(seed) {
    world <- draw_usable_panel(design, terms, ...)
    drawn <- oracle_panel_draws(oracle_panel_fit(world$data, draws, warmup = 150, seed = seed))
    # Two draws are compared with the truth's place, since the square of one share would be biased by its own noise.
    halves <- rowsum((drawn[, names(world$truth)] < rep(world$truth, each = draws)) - 0.5, seq_len(draws) > draws / 2)
    ranks <- halves[, !startsWith(colnames(halves), "in_")] / (draws / 2)
    inside <- world$truth[startsWith(names(world$truth), "in_")]
    probability <- colMeans(drawn[, names(inside), drop = FALSE])
    c(rank = colMeans(ranks), spread = ranks[1, ] * ranks[2, ] - 1 / 12, inside - probability)
  }
  found <- do.call(rbind, lapply(seq_len(runs), run))
  colMeans(found) / apply(found, 2, stats::sd) * sqrt(runs)
}

# The posterior of a flexible effect on a tiny panel, by importance sampling. All is drawn from the prior but the
# periods' effects, which are drawn near where the data put them, and a Gaussian panel's sampling variances.
weighted_panel_draws <- function(data, count) {
  terms <- oracle_panel_terms(data)
  drawn <- draw_oracle_prior(count, data, terms)
  weigh <- if (data$family == "gaussian") weigh_gaussian_period else weigh_event_period
  periods <- lapply(seq_along(terms$gap), function(t) {
    weigh(drawn$link[, col(data$n) == t], data, t, terms, drawn$truth)
  })
  total <- function(name) Reduce(`+`, lapply(periods, `[[`, name))
  log_weight <- total("log_weight")
  if (data$family != "gaussian") {
    effects <- vapply(periods, `[[`, log_weight, "effect")
    sds <- c(oracle_panel_sds$first_period, oracle_panel_sds$coefficient * sqrt(terms$gap[-1]))
    log_weight <- log_weight - colSums(rbind(effects[, 1], diff(t(effects)))^2 / sds^2) / 2
  }
  draws <- cbind(drawn$truth, total("estimand"))
  colnames(draws)[[ncol(draws)]] <- if (data$family == "gaussian") "link" else "untreated"
  # Nearly all the draws have next to no weight. Thinning those at random saves time, and adds no bias.
  weights <- exp(log_weight - max(log_weight))
  least <- sum(weights) / 5e4
  kept <- stats::runif(count) < weights / least
  list(draws = draws[kept, ], weights = prop.table(pmax(weights[kept], least)))
}

weigh_gaussian_period <- function(link, data, t, terms, truth) {
  n <- data$n[, t]
  precision <- function(cells) {
    if (isTRUE(data$unknown_sd)) {
      return(1 / (truth[, "tau_noise"]^2 * stats::median(data$n[data$n > 0])))
    }
    pooled <- sum(data$ss[, t]) / sum(pmax(n - 1, 0))
    stats::rgamma(nrow(link), 2 + sum(n[cells] - 1) / 2, 2 * pooled + sum(data$ss[cells, t]) / 2)
  }
  fitted <- terms$fitted[, t]
  weight <- terms$weight[, t]
  residuals <- rep(replace(data$mean[, t], n == 0, 0), each = nrow(link)) - link
  centre <- c(residuals %*% prop.table(n * fitted))
  within <- precision(fitted)
  effect <- stats::rnorm(nrow(link), centre, 1 / sqrt(within * sum(n[fitted])))
  noise <- stats::rnorm(nrow(link), 0, sqrt(sum((weight^2 / n)[n > 0]) / precision(weight > 0)))
  list(
    log_weight = (sum(fitted) - 1) / 2 * log(within) - within / 2 * c((residuals - centre)^2 %*% (n * fitted)),
    estimand = c((residuals - effect) %*% weight) - noise
  )
}

weigh_event_period <- function(link, data, t, terms, truth) {
  fitted <- terms$fitted[, t]
  n <- data$n[fitted, t]
  events <- round(n * data$mean[fitted, t])
  noise <- stats::rt(nrow(link), 5)
  centre <- log(sum(events) + 0.5) - log(c(exp(pmin(pmax(link[, fitted], -500), 500)) %*% (n - events)))
  effect <- centre + noise * 1.3 / sqrt(sum(events) + 0.5)
  logits <- (link + effect)[, fitted]
  likelihood <- logits %*% events + stats::plogis(-logits, log.p = TRUE) %*% n
  list(
    log_weight = c(likelihood) - stats::dt(noise, 5, log = TRUE), effect = effect,
    estimand = c(stats::plogis(link + effect) %*% terms$weight[, t])
  )
}
