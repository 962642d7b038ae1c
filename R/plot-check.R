# A posterior predictive check of the groups' changes.

plot_check <- function(fit, level) {
  replications <- 400
  ranks <- ranked_changes(fit, level, replications)
  ggplot2::ggplot(ranks, ggplot2::aes(.data$rank)) +
    ggplot2::geom_ribbon(ggplot2::aes(ymin = .data$low, ymax = .data$high), fill = plot_colours[["fill"]]) +
    ggplot2::geom_point(
      ggplot2::aes(y = .data$observed),
      colour = plot_colours[["main"]], size = if (length(fit$data$cells$groups) > 150) 0.4 else 1
    ) +
    ggplot2::facet_wrap(ggplot2::vars(.data$panel), scales = "free_y") +
    ggplot2::labs(
      x = paste0("Groups (", fit$data$roles$group, "), from lowest to highest"), y = NULL,
      caption = wrap_label(paste(
        "Points: observed. Band:", level_label(level), "of", replications, "data sets simulated from the fit."
      ))
    ) +
    plot_theme()
}

ranked_changes <- function(fit, level, replications) {
  simulated <- with_own_seed(fit$settings$seed, replicate_changes(fit, replications))
  observed <- observed_values(fit$data, "change")
  # One tau for all, or a tau that bends towards an outlier would hide it.
  spread <- sqrt(mean(fit$draws[, , tau_of(fit, "change")]^2) + family_of(fit$data)$change_variance(fit))
  # Both sets of residuals come from the same regression, so they lose the same degrees of freedom.
  decomposition <- qr(likely_design(fit) / spread)
  standardise <- function(changes) qr.resid(decomposition, changes / spread)
  titles <- c(wrap_label(change_label(fit$data, ",\n"), 40), "Standardised residual")
  ranks <- rbind(rank_band(observed, simulated, level), rank_band(standardise(observed), standardise(simulated), level))
  ranks$panel <- factor(rep(titles, each = length(observed)), titles)
  ranks
}

rank_band <- function(observed, simulated, level) {
  limits <- apply(apply(simulated, 2, sort), 1, stats::quantile, tail_probabilities(level), names = FALSE)
  data.frame(rank = seq_along(observed), observed = sort(observed), low = limits[1, ], high = limits[2, ])
}

# A matrix of observed changes, groups by replications.
replicate_changes <- function(fit, replications) {
  draws <- sample.int(prod(dim(fit$draws)[1:2]), replications, replace = TRUE)
  family_of(fit$data)$replicate_changes(fit, function(component) replicate_latent_values(fit, component, draws))
}

replicate_latent_values <- function(fit, component, draws) {
  coefficients <- pooled_draws(fit, coefficients_of(fit, component))[draws, , drop = FALSE]
  expected <- tcrossprod(design_for(fit$data, colnames(coefficients)), coefficients)
  tau <- vapply(seq_len(nrow(expected)), tau_draws(fit, component, draws = draws), numeric(length(draws)))
  expected + t(tau) * stats::rnorm(length(expected))
}

# Evaluates `code` from `seed`, then puts R's generator back as it was.
with_own_seed <- function(seed, code) {
  home <- globalenv()
  state <- home$.Random.seed
  on.exit(if (is.null(state)) rm(".Random.seed", envir = home) else home[[".Random.seed"]] <- state)
  set.seed(seed)
  code
}
