# A binomial panel so small that importance sampling gives its posterior, and so sparse that this is far from normal.
# It sees errors in the tails that JAGS is too slow to show.

skip_on_cran()

# Of two periods, with the first group treated. Draws of everything but the first logits are from the prior.
weighted_panel_draws <- function(data, units, count) {
  prior <- oracle_panel_prior()
  normal <- function(sd = 1) stats::rnorm(count, 0, sd)
  t3 <- function(scale = 1) scale * stats::rt(count, 3)
  drawn <- data.frame(
    tau_walk = abs(t3(units$shock)), tau_passing = abs(t3(units$shock)), rho = stats::runif(count),
    tau_course = 0.5 * units$course * sqrt(t3()^2 + t3()^2),
    tail_df = stats::runif(count, 0.01, oracle_least_df[["binomial"]]^-0.5)^-2
  )
  slab <- prior$slab * sqrt(prior$df / stats::rchisq(count, prior$df))
  drawn$`in_change[1]` <- stats::rbinom(count, 1, prior$inclusion)
  scale <- ifelse(drawn$`in_change[1]` == 1, slab, prior$spike) * units$movement
  drawn$`change[age]` <- scale * (normal() + t3()) / sqrt(2)
  first <- normal(oracle_panel_sds$first_period)
  step <- normal(oracle_panel_sds$coefficient)
  skew <- 0.05 * units$course * (normal() + t3())
  weight <- 1
  for (group in seq_len(nrow(data$n))) {
    volatility <- sqrt(drawn$tail_df / stats::rchisq(count, drawn$tail_df))
    passing <- normal(drawn$tau_passing)
    moved <- normal(sqrt(drawn$tau_walk^2 + drawn$tau_course^2 + drawn$tau_passing^2 * (1 - drawn$rho^2)))
    # The logit of this beta has the density of the first cell's likelihood, if it has events.
    events <- data$n[group, ] * data$mean[group, ]
    before <- stats::qlogis(stats::rbeta(count, events[[1]], data$n[group, 1] - events[[1]]))
    risk <- stats::plogis(
      before + step + volatility * (moved + (drawn$rho - 1) * passing) + (volatility^2 - 1) * skew +
        drawn$`change[age]` * (data$fixed[[group]] - mean(data$fixed))
    )
    weight <- weight * stats::dnorm(before - first - volatility * passing, 0, oracle_panel_sds$level)
    if (group == 1) {
      drawn$untreated <- risk
    } else {
      weight <- weight * stats::dbinom(events[[2]], data$n[group, 2], risk)
    }
  }
  list(draws = as.matrix(drawn), weights = weight / sum(weight))
}

test_that("a sparse binomial panel has its exact posterior, tails included", {
  withr::local_seed(1)
  data <- oracle_panel_design(c(2, NA, NA, NA), 1:2, family = "binomial", sizes = 32)
  data$mean <- cbind(c(1, 1, 2, 1), c(1, 0, 0, 4)) / 32
  data[c("fixed", "column_term")] <- list(cbind(age = c(1, -1, 0, 2)), 1)
  units <- replace(oracle_panel_units, c("shock", "course", "movement"), list(1, 0.6, 1.5))
  exact <- weighted_panel_draws(data, units, 1.5e6)
  ours <- oracle_panel_draws(oracle_panel_fit(data, 2e5, units = units))[, colnames(exact$draws)]

  difference <- function(column, probability) {
    limit <- if (startsWith(column, "in_")) 0.5 else stats::quantile(ours[1:2000, column], probability)
    found <- oracle_means(cbind(ours[-(1:2000), column] < limit) + 0)
    below <- exact$draws[, column] < limit
    chance <- sum(exact$weights[below])
    (found$value - chance) / sqrt(found$error^2 + sum((exact$weights * (below - chance))^2))
  }
  compared <- expand.grid(column = colnames(ours), probability = c(0.03, 0.5, 0.97), stringsAsFactors = FALSE)
  z <- mapply(difference, compared$column, compared$probability, USE.NAMES = FALSE)
  expect_only_chance(stats::setNames(z, paste(compared$column, compared$probability)))
})
