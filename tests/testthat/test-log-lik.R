skip_if_not_installed("rstantools")

test_that("a Gaussian group's likelihood is the normal density of its two means, with its arm's variances", {
  data <- reading_data(size = 14)
  fit <- fit_arms(data = data)
  found <- rstantools::log_lik(fit)
  expect_identical(dimnames(found), list(NULL, as.character(1:40)))
  expect_identical(nrow(found), 1000L)
  variances <- tapply(data$y, data[c("clinic", "year")], var)
  for (clinic in c(1, 14)) {
    rows <- data[data$clinic == clinic, ]
    pooled <- (4 * colMeans(variances) + 13 * colSums(variances[1:40 %% 2 == clinic %% 2, ])) / (4 + 13 * 20)
    for (draw in c(1, 777)) {
      population <- clinic_population(fit, rows)[draw, ]
      expected <- dense_log_density(c(tapply(rows$y, rows$year, mean)), 0:1, diag(pooled / 14), population)
      expect_equal(found[[draw, clinic]], expected)
    }
  }
})

test_that("a variance that few individuals inform is integrated out", {
  data <- reading_data(size = 2)
  fit <- fit_arms(data = data, prior = hdid_prior(variances = "group", tau_spread = 0), draws = 50)
  variances <- tapply(data$y, data[c("clinic", "year")], var)
  rows <- data[data$clinic == 3, ]
  population <- clinic_population(fit, rows)[9, ]
  means <- c(tapply(rows$y, rows$year, mean))
  scores <- seq(-5, 5, 0.25)
  squares <- outer(1 / qchisq(pnorm(scores), 5), 4 * colMeans(variances) + variances[3, ])
  density <- function(i, j) exp(dense_log_density(means, 0:1, diag(c(squares[i, 1], squares[j, 2]) / 2), population))
  densities <- outer(seq_along(scores), seq_along(scores), Vectorize(density))
  expected <- log(weighted.mean(densities, outer(dnorm(scores), dnorm(scores))))
  expect_equal(rstantools::log_lik(fit)[[9, 3]], expected, tolerance = 1e-3)
})

test_that("with one row a cell, there is no sampling error", {
  data <- reading_data(size = 1)
  fit <- fit_arms(data = data, draws = 50)
  rows <- data[data$clinic == 2, ]
  expected <- dense_log_density(rows$y, 0:1, 0, clinic_population(fit, rows)[5, ])
  expect_equal(rstantools::log_lik(fit)[[5, 2]], expected)
})

test_that("matched individuals add the correlated means of those seen twice", {
  data <- reading_data(size = 60)
  data$y <- data$y + 2 * withr::with_seed(1, rnorm(60 * 40))[data$patient + 60 * (data$clinic - 1)]
  data$twice <- data$patient <= 30
  data$patient <- ifelse(data$twice, data$patient, data$patient + 100 * data$year)
  fit <- fit_arms(data = data, id = "patient", draws = 50)
  arm <- data[data$arm == "new", ]
  left <- split(arm$y - ave(arm$y, arm$clinic, arm$year, arm$twice), arm[c("year", "twice")])
  sampling <- crossprod(do.call(cbind, left)) / (29 * 20) / 30
  sampling[1:2, ] <- diag(diag(sampling))[1:2, ]
  sampling[, 1:2] <- t(sampling[1:2, ])
  rows <- data[data$clinic == 5, ]
  means <- c(tapply(rows$y, rows[c("year", "twice")], mean))
  expected <- dense_log_density(means, c(0, 1, 0, 1), sampling, clinic_population(fit, rows)[7, ])
  # The prior, left out here, has 4 of the 584 degrees of freedom.
  expect_equal(rstantools::log_lik(fit)[[7, 5]], expected, tolerance = 4 / 584)
})

test_that("pairing counts for nothing where one period has no variance, as in the sampler", {
  data <- reading_data()
  first <- data$year == min(data$year)
  data$y[first] <- data$clinic[first] / 8
  found <- rstantools::log_lik(fit_arms(data = data, id = "patient", draws = 50))
  expect_true(all(is.finite(found)))
  expect_equal(found, rstantools::log_lik(fit_arms(data = data, draws = 50)))
})

test_that("the likelihood's variances have the scale that the sampler's prior was given", {
  data <- reading_data(size = 14)
  fit <- fit_arms(data = data, draws = 50)
  fit$prior$variance_scale <- c(30, 50)
  rows <- data[data$clinic == 1, ]
  variances <- tapply(data$y, data[c("clinic", "year")], var)
  pooled <- (4 * c(30, 50) + 13 * colSums(variances[1:40 %% 2 == 1, ])) / (4 + 13 * 20)
  means <- c(tapply(rows$y, rows$year, mean))
  expected <- dense_log_density(means, 0:1, diag(pooled / 14), clinic_population(fit, rows)[3, ])
  expect_equal(rstantools::log_lik(fit)[[3, 1]], expected)
})

test_that("the likelihood of events is their probability, summed over a fine grid, even where there are none", {
  data <- reading_data()
  data$ok[data$clinic == 4] <- 0
  cases <- list(
    binomial = function(count, level) dbinom(count, 12, plogis(level)),
    poisson = function(count, level) dpois(count, 12 * exp(level))
  )
  grid <- expand.grid(baseline = seq(-7, 7, 0.05), change = seq(-7, 7, 0.05))
  for (family in names(cases)) {
    fit <- fit_arms(ok ~ x1, data, family = family, draws = 50)
    found <- rstantools::log_lik(fit)
    for (clinic in c(4, 9)) {
      rows <- data[data$clinic == clinic, ]
      draw <- clinic_population(fit, rows)[20, ]
      counts <- tapply(rows$ok, rows$year, sum)
      before <- draw$baseline + draw$tau_baseline * grid$baseline
      after <- before + draw$change + draw$tau_change * grid$change
      chances <- cases[[family]](counts[[1]], before) * cases[[family]](counts[[2]], after)
      expected <- log(weighted.mean(chances, dnorm(grid$baseline) * dnorm(grid$change)))
      expect_equal(found[[20, clinic]], expected, tolerance = 1e-4)
    }
  }
})

test_that("a Gaussian panel's likelihood is that of dense matrices, averaged over the group's volatility", {
  rows <- panel_rows()
  rows$y <- 10 * rows$y + 50
  designs <- list(list(), list(effect = "constant"), list(effect = "constant", randomised = TRUE))
  for (design in designs) {
    fit <- do.call(fit_clinics, c(list(rows), design))
    found <- rstantools::log_lik(fit)
    expect_identical(dim(found), c(200L, 12L))
    pools <- panel_problem(fit$posterior)$sampling
    for (clinic in c(3, 11)) {
      pool <- pools$pool[fit$position[[clinic]], ]
      noise <- fit$posterior$units$step^2 * pools$squares[pool] / pools$df[pool] / 4
      seen <- fit$data$treatment[clinic, ] == 0 | length(design) > 0
      expected <- dense_panel_density(fit, 150, clinic, fit$data$cells$mean[clinic, ], seen, noise)
      expect_equal(found[[150, clinic]], log(expected), tolerance = 1e-5)
    }
  }
})

test_that("a panel's likelihood of events is that of plain simulation, within both Monte Carlo errors", {
  withr::local_seed(1)
  rows <- panel_rows(size = 6)
  rows$y <- as.double(rows$y > 1)
  for (family in c("binomial", "poisson")) {
    fit <- fit_clinics(rows, family = family)
    stored <- stored_panel_draw(fit, 1)
    posterior <- fit$posterior
    problem <- panel_problem(posterior)
    first <- matrix(posterior$states$parameters, ncol = 200)[, 1]
    found <- exp(score_panel(posterior, problem, rep(first, 200), problem$fitted, 32)[, fit$position])
    centre <- family_of(fit$data)$likelihood$events(posterior$data, 1e4)$centre
    squares <- stored$df / rchisq(1e5, stored$df)
    levels <- sqrt(squares) * matrix(rnorm(6e5), ncol = 6) %*% chol(stored$shocks) + outer(squares - 1, stored$skew) +
      rnorm(1e5, centre, stored$level) + rep(stored$period, each = 1e5)
    for (clinic in c(3, 11)) {
      seen <- fit$data$treatment[clinic, ] == 0
      counts <- rep(round(6 * fit$data$cells$mean[clinic, seen]), each = 1e5)
      level <- levels[, seen] + rep(stored$shifts[clinic, seen], each = 1e5)
      each <- if (family == "binomial") dbinom(counts, 6, plogis(level)) else dpois(counts, 6 * exp(level))
      chances <- exp(rowSums(matrix(log(each), 1e5)))
      error <- sqrt(var(chances) / 1e5 + var(found[, clinic]) / 200)
      expect_lt(abs(mean(found[, clinic]) - mean(chances)), 4 * error)
      expect_lt(error / mean(chances), 0.05)
    }
  }
})

test_that("a panel's group with no untreated period has no column", {
  fit <- fit_clinics(panel_rows(adopted = c(2001, 2002, 2004, 2004, 2005, 2005)))
  expect_identical(colnames(rstantools::log_lik(fit)), as.character(2:12))
})

test_that("fits from the first release have a likelihood", {
  for (fit in readRDS(test_path("fixtures", "fits-v1.rds"))$fits) {
    expect_true(all(is.finite(rstantools::log_lik(fit))))
  }
})

test_that("imputed data, case mix in two periods, and other data are refused", {
  imputed <- fit_arms(data = list(reading_data(), transform(reading_data(), y = y + mix)), draws = 50)
  expect_refusal(rstantools::log_lik(imputed), "imputed")
  expect_refusal(rstantools::posterior_predict(imputed), "imputed")
  expect_refusal(rstantools::log_lik(fit_arms(casemix = ~mix, draws = 50)), "`casemix`")
  expect_refusal(rstantools::log_lik(reading_fit(), newdata = reading_data()), "`newdata`")
})
