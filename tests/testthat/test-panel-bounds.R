# Normal draws with exactly this covariance, twice over, so that each half has it.
exact_draws <- function(estimate, covariance, count = 20000) {
  noise <- scale(withr::with_seed(1, matrix(rnorm(count * length(estimate)), count)), scale = FALSE)
  draws <- noise %*% solve(chol(cov(noise)), chol(covariance)) + rep(estimate, each = count)
  draws[rep(seq_len(count), each = 2), ]
}

estimate <- c(0.5, -1, 0.4, 3)
covariance <- diag(4) + 1
draws <- exact_draws(estimate, covariance)
slopes <- lead_slopes(list(estimate = estimate[1:3], draws = draws[, 1:3], since = -3:-1))
bounds <- smooth_bounds(list(estimate = 3, draws = draws[, 4], since = 2, since_squared = 4), slopes, 0.95)

test_that("with no bending, the smooth bounds extend the least-squares line", {
  line <- predict(lm(y ~ t, data.frame(y = c(estimate[1:3], 0), t = -3:0)), data.frame(t = 2), se.fit = TRUE)
  reach <- qnorm(0.975) * sqrt(1 + (line$se.fit / line$residual.scale)^2)
  # The quantile's Monte Carlo error is under 1% of the reach.
  expect_equal(bounds(0)[["estimate"]], 3 - line$fit[[1]], tolerance = 1e-3)
  expect_equal(bounds(0)[["conf.high"]] - bounds(0)[["estimate"]], reach, tolerance = 0.03)
})

test_that("with much bending, they extend the last slope", {
  expect_equal(bounds(100)[c("estimate", "bias")], c(estimate = 3 + 2 * 0.4, bias = 300))
})

test_that("their bias is that of the path that bends by M throughout", {
  path <- 0.1 * c(-3:-1, 2)^2 / 2
  bent <- smooth_bounds(
    list(estimate = 3 + path[[4]], draws = draws[, 4] + path[[4]], since = 2, since_squared = 4),
    lead_slopes(list(estimate = estimate[1:3] + path[1:3], draws = t(t(draws[, 1:3]) + path[1:3]), since = -3:-1)), 0.95
  )
  expect_equal(bent(0.1)[["estimate"]] - bounds(0.1)[["estimate"]], bounds(0.1)[["bias"]], tolerance = 1e-4)
})

test_that("the folded normal's quantile is the noncentral chi-squared's", {
  for (level in c(0.2, 0.8, 0.999)) {
    means <- c(0, 0.1, 1, 3, 20)
    expect_equal(vapply(means, folded_quantile, 0, level), sqrt(qchisq(level, 1, means^2)), tolerance = 1e-6)
  }
})
