# Simulated individuals with levels of their own. `seen` says who is present, from their number and the period.
followed_rows <- function(seen, people = 40, groups = 6, periods = 5, walk = 0) {
  rows <- expand.grid(period = seq_len(periods), id = seq_len(people * groups))
  rows$group <- (rows$id - 1L) %% as.integer(groups) + 1L
  steps <- stats::ave(stats::rnorm(nrow(rows), 0, walk), rows$id, FUN = cumsum)
  rows$y <- stats::rnorm(people * groups, 0, 3)[rows$id] + stats::rnorm(nrow(rows)) + steps
  rows[seen((rows$id - 1) %/% groups, rows$period), ]
}

followed <- function(rows) {
  followed_cells(rows$y, rows$group, rows$period, rows$id, max(rows$group), seq_len(max(rows$period)))
}

test_that("a closed cohort keeps its plain means, and loses the variance between individuals", {
  withr::local_seed(1)
  rows <- followed_rows(function(person, period) person >= 0)
  found <- followed(rows)
  expect_equal(found$mean, unname(tapply(rows$y, rows[c("group", "period")], mean)))
  # Two periods leave one variance to match, which is that of the individuals' changes.
  two <- rows[rows$period <= 2, ]
  within <- stats::sigma(stats::lm(y ~ factor(id) + interaction(group, period), two))^2
  expect_equal(followed(two)$sampling, list(passing = matrix(within / 40, 6, 2), lasting = matrix(0, 6, 2)))
})

test_that("the means are those of a mixed model, whoever drops out", {
  skip_if_not_installed("lme4")
  withr::local_seed(1)
  rows <- followed_rows(function(person, period) period <= 2 + person %% 4)
  found <- followed(rows)
  mixed <- lme4::lmer(y ~ 0 + interaction(group, period) + (1 | id), rows)
  plain <- tapply(rows$y, rows[c("group", "period")], mean)
  # They differ only in how the two variances are estimated.
  expect_lt(max(abs(c(found$mean) - lme4::fixef(mixed))), max(abs(c(plain) - lme4::fixef(mixed))) / 50)
})

test_that("the variances describe the errors in the groups' changes", {
  withr::local_seed(1)
  patterns <- list(
    closed = list(function(person, period) person >= 0),
    walking = list(function(person, period) person >= 0, walk = 1),
    attrition = list(function(person, period) period <= 2 + person %% 4),
    rotating = list(function(person, period) (period - person %% 6) %in% 0:1),
    irregular = list(function(person, period) stats::runif(length(person)) < 0.6)
  )
  groups <- 600
  for (name in names(patterns)) {
    found <- followed(do.call(followed_rows, c(patterns[[name]], people = 24, groups = groups)))
    ratio <- function(to) {
      variance <- rowSums(found$sampling$passing[, c(1, to)]) + rowSums(found$sampling$lasting[, 2:to, drop = FALSE])
      mean((found$mean[, to] - found$mean[, 1])^2 / variance)
    }
    expect_only_chance((c(short = ratio(2), long = ratio(5)) - 1) / sqrt(2 / groups), df = Inf, label = name)
  }
})

test_that("individuals who are each seen once are not followed", {
  withr::local_seed(1)
  expect_null(followed(followed_rows(function(person, period) person %% 5 + 1 == period))$sampling)
})

test_that("the sampler reads known variances, both passing and lasting", {
  withr::local_seed(1)
  data <- oracle_plain_panel(c(3, NA), 3, sizes = 1, assignment = "traits")
  data$sampling <- list(passing = rbind(c(9, 2, 3), c(1, 4, 2)), lasting = rbind(c(0, 5, 1), c(0, 2, 6)))
  # The first period tells nothing, which leaves one difference in differences.
  data$n[, 1] <- 0
  tiny <- replace(oracle_panel_units, c("shock", "course"), list(1e-4, 1e-4))
  found <- oracle_moments(oracle_draws(oracle_panel_fit(data, 5000, units = tiny))[, "effect", drop = FALSE])
  exact <- c(diff(data$mean[1, 2:3] - data$mean[2, 2:3]), sum(data$sampling$passing[, 2:3], data$sampling$lasting[, 3]))
  expect_only_chance((found$value - exact) / found$error)
})
