# Callaway and Sant'Anna's contrast for one cell, written out. NaN where there is no control.
plain_contrast <- function(data, status, group, period, weights) {
  base <- max(which(status$untreated[group, ] & status$event[group, ] < 0))
  controls <- status$untreated[, base] & status$untreated[, period] & !status$onset %in% status$onset[[group]]
  changes <- data$mean[, period] - data$mean[, base]
  if (period == base) NaN else changes[[group]] - stats::weighted.mean(changes[controls], weights[controls])
}

gapped_panel <- function(...) {
  data <- oracle_plain_panel(c(3, 3, 4, 4, 5, 6, 6, 6), ...)
  missing <- cbind(c(3, 5, 7, 1), c(2, 1, 3, 4))
  data$n[missing] <- 0
  data$mean[missing] <- NA
  data
}

test_that("the contrast is the plain difference in differences, with gaps, anticipation and either average", {
  withr::local_seed(1)
  for (anticipation in 0:1) {
    data <- gapped_panel(anticipation = anticipation)
    fit <- oracle_plain_fit(data)
    at <- which(data$n > 0, arr.ind = TRUE)
    for (average in c("individuals", "groups")) {
      weights <- if (average == "groups") (data$n > 0) + 0 else data$n
      of_controls <- rowSums(weights) / rowSums(data$n > 0)
      of_cell <- function(cell) plain_contrast(data, fit$status, cell[[1]], cell[[2]], of_controls)
      cells <- data.frame(value = apply(at, 1, of_cell), weight = weights[at], event = fit$status$event[at])
      cells <- cells[!is.nan(cells$value), ]
      mean_of <- function(cells) stats::weighted.mean(cells$value, cells$weight)
      found <- panel_estimand(fit, "event", "contrast", average)
      expect_equal(stats::setNames(found$estimate, found$key), vapply(split(cells, cells$event), mean_of, 0))
      expect_equal(found$cells, c(table(cells$event)), ignore_attr = TRUE)
      expect_equal(panel_estimand(fit, "overall", "contrast", average)$estimate, mean_of(cells[cells$event >= 0, ]))
    }
  }
})

test_that("every table averages to the overall effect, draw by draw", {
  withr::local_seed(1)
  fit <- oracle_plain_fit(gapped_panel())
  for (estimator in c("model", "contrast")) {
    overall <- panel_estimand(fit, "overall", estimator, "groups")
    for (by in list("event", "cohort", "period", "group", c(2, 1, 1, 7, 7, 2, 2, 2))) {
      found <- panel_estimand(fit, by, estimator, "groups")
      weights <- found$cells * (found$key >= 0)
      expect_equal(found$draws %*% weights / sum(weights), overall$draws)
    }
  }
  expect_identical(c(panel_estimand(fit)$draws), c(fit$draws[, , "effect"]))
})

test_that("a class of groups has their effects, weighted by their individuals", {
  withr::local_seed(1)
  fit <- oracle_plain_fit(oracle_plain_panel())
  groups <- panel_estimand(fit, "group")
  sizes <- rowSums(fit$data$n * fit$data$treatment)
  found <- panel_estimand(fit, c(5, NA, 5, 2, rep(9, 8)))
  expect_identical(found$key, c(2L, 5L))
  expect_equal(found$estimate, c(groups$estimate[[4]], stats::weighted.mean(groups$estimate[c(1, 3)], sizes[c(1, 3)])))
})

test_that("a contrast's error is the model's: its sampling error, where nothing else moves", {
  withr::local_seed(1)
  data <- oracle_plain_panel(c(3, NA, NA), 3, sizes = c(1e4, 4e4))
  data$ss <- (data$n - 1) * ifelse(data$treatment == 1, 9, 1)
  data$mean[] <- 0
  tiny <- replace(oracle_panel_units, c("step", "shock", "course"), list(1e-2, 1e-6, 1e-6))
  found <- panel_estimand(oracle_panel_fit(data, 500, units = tiny), "event", "contrast", "groups")
  variances <- data$ss / (data$n - 1) / data$n
  exact <- variances[1, ] + colSums(variances[-1, ]) / 4
  moments <- oracle_means(cbind(found$draws^2, found$draws[, 1] * found$draws[, 2]))
  expect_only_chance((moments$value - c(exact[c(1, 3)], 0) - exact[[2]]) / moments$error)
})

test_that("a flexible risk difference is the observed risk less the imputed one, even without events", {
  withr::local_seed(1)
  data <- oracle_plain_panel(family = "binomial", sizes = 30)
  data$mean[data$treatment == 1] <- 0
  fit <- oracle_plain_fit(data, 1000)
  expect_equal(panel_estimand(fit)$estimate, -mean(fit$cells$untreated_mean[data$treatment == 1]))
  ratio <- panel_estimand(fit, scale = "ratio")$draws
  difference <- panel_estimand(fit)$draws
  # Under Jeffreys's prior, no events in n trials leave a mean risk of 1 / (2 n + 2).
  risk <- oracle_means(cbind(risk = c(difference * ratio / (ratio - 1))))
  expect_only_chance((risk$value - 1 / (2 * sum(data$n * data$treatment) + 2)) / risk$error)
  expect_error(panel_estimand(fit, scale = "log_odds_ratio"), class = "hdid_error_argument")
})

test_that("replicates are untreated, keep the groups' levels, and leave missing cells missing", {
  withr::local_seed(1)
  for (effect in c("flexible", "constant")) {
    fit <- oracle_plain_fit(gapped_panel(effect = effect, added = 100), 1000)
    replicates <- matrix(panel_replicates(fit, 1000), ncol = 1000)
    known <- c(fit$data$n > 0 & fit$status$linked)
    expect_identical(!is.na(replicates[, 1]), known)
    found <- oracle_means(t(replicates[known, ]))
    expect_only_chance((found$value - fit$cells$expected[known]) / found$error)
    expect_lt(max(found$value), 10)
  }
})
