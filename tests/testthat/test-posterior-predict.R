skip_if_not_installed("rstantools")

test_that("simulated changes have the fitted mean, and the variance of the regression, the groups and sampling", {
  fit <- reading_fit("full")
  drawn <- rstantools::posterior_predict(fit, ndraws = 4000, seed = 1)
  expect_identical(colnames(drawn), names(fitted(fit)))
  variance <- predict(fit, se.fit = TRUE)$se.fit^2 + (residuals(fit) / residuals(fit, "pearson"))^2
  expect_lt(max(abs(colMeans(drawn) - fitted(fit)) / sqrt(variance / 4000)), 4.5)
  squares <- sweep(drawn, 2, fitted(fit))^2
  expect_lt(max(abs(colMeans(squares) - variance) / sqrt(apply(squares, 2, var) / 4000)), 4.5)
})

test_that("a panel's simulations cover the cells that the model describes, with their effects", {
  rows <- panel_rows()
  rows$y <- rows$y + 20 * rows$treated
  flexible <- rstantools::posterior_predict(fit_clinics(rows), seed = 1)
  expect_identical(colnames(flexible), unique(with(rows[rows$treated == 0, ], paste0(clinic, ":", year))))
  rows$y <- rows$y + 3 * (-1)^rows$clinic * rows$treated
  fit <- fit_clinics(rows, effect = "constant")
  drawn <- rstantools::posterior_predict(fit, seed = 1)
  cells <- augment(fit)
  expect_lt(max(abs(colMeans(drawn) - cells$.mean) / apply(drawn, 2, sd)), 4)
  # A treated clinic's rise varies by its own effect too, so by more than it does with no treatment.
  untreated <- replicate_panels(fit)
  expect_gt(var(drawn[, "1:2006"] - drawn[, "1:2001"]), var(untreated[1, 6, ] - untreated[1, 1, ]))
})

test_that("a panel's simulated events are whole numbers", {
  rows <- transform(panel_rows(), y = as.double(y > 0.5))
  for (family in c("binomial", "poisson")) {
    counts <- 4 * rstantools::posterior_predict(fit_clinics(rows, family = family), ndraws = 200, seed = 1)
    expect_equal(counts, round(counts))
    means <- rowMeans(counts)
    expect_lt(abs(mean(means) - 4 * mean(rows$y[rows$treated == 0])), 3 * sd(means))
  }
})

test_that("simulations follow set.seed(), and a seed leaves R's generator alone", {
  for (fit in list(reading_fit("binomial"), fit_clinics())) {
    draw <- function(...) rstantools::posterior_predict(fit, ndraws = 1, ...)
    withr::local_seed(1)
    first <- draw()
    expect_identical(nrow(first), 1L)
    expect_false(identical(draw(), first))
    expect_identical(withr::with_seed(1, draw()), first)
    state <- .Random.seed
    expect_identical(draw(seed = 3), draw(seed = 3))
    expect_identical(.Random.seed, state)
    expect_refusal(draw(newdata = reading_data()), "`newdata`")
    expect_refusal(draw(re_formula = NULL), "`re_formula`")
  }
})

test_that("pp_check() draws the observed values against the simulated ones", {
  skip_if_not_installed("bayesplot")
  shown <- bayesplot::pp_check(reading_fit(), seed = 1)$data
  expect_equal(shown$value[shown$is_y], unname(raw_changes()))
  expect_identical(sum(!shown$is_y), 50L * 40L)
  panel <- fit_clinics(effect = "constant")
  shown <- bayesplot::pp_check(panel, "intervals", x = augment(panel)$year)$data
  expect_equal(shown$y_obs, augment(panel)$.mean)
  expect_equal(shown$x, augment(panel)$year)
  expect_refusal(bayesplot::pp_check(panel, "dens_overlai"), "Did you mean \"dens_overlay\"")
})
