layer_of <- function(plot, geom) {
  ggplot2::layer_data(plot, Position(function(layer) inherits(layer$geom, geom), plot$layers, right = TRUE))
}
rows <- panel_rows()
fit <- fit_clinics(rows, y ~ age + beds)

test_that("every type draws, for each kind of panel", {
  withr::local_pdf(NULL)
  words <- c("one", "two", "three", "four", "five", "six")
  labelled <- changed(rows, y = rows$y > 0, year = words[rows$year - 2000])[-(1:4), ]
  dosed <- changed(rows, treated = rows$treated * rows$clinic, year = as.Date(ISOdate(rows$year, 1, 1)))
  fits <- list(
    fit_clinics(labelled, y ~ beds, family = "binomial", periods = words, anticipation = 1),
    fit_clinics(dosed, y ~ age, effect = "constant")
  )
  for (one in fits) {
    for (type in c("event", "paths", "cohorts", "adoption", "effect", "groups", "inclusion", "coefficients", "check")) {
      expect_silent(ggplot2::ggplot_build(plot(one, type)))
    }
  }
  expect_silent(print(plot(fit, "trace")))
  expect_refusal(plot(fit, "path"), "Did you mean \"paths\"?")
  expect_refusal(plot(fit_clinics(), "coefficients"), "no covariates")
})

test_that("the default is the event study", {
  effects <- hdid_effects(fit, "event")
  drawn <- layer_of(plot(fit), "GeomLinerange")
  expect_equal(list(drawn$x, drawn$ymin, drawn$ymax), list(effects$event, effects$conf.low, effects$conf.high))
})

test_that("the paths are the treated groups' mean, and that less the effect", {
  observed <- colMeans(cell_table(rows, rows$y)[1:6, ])
  plot <- plot(fit, "paths")
  expect_equal(layer_of(plot, "GeomPoint")$y, observed)
  last <- hdid_effects(fit, "period")[4, ]
  band <- layer_of(plot, "GeomRibbon")
  expect_equal(band$x, 2002:2006)
  expect_equal(band$ymax[[5]] - band$ymin[[5]], last$conf.high - last$conf.low)
  expect_lt(abs(band$ymin[[5]] - (observed[[6]] - last$conf.high)), 4 * last$std.error / sqrt(100))
})

test_that("the adoption plot has a tile for each cell, marked by its part", {
  gappy <- fit_clinics(panel_rows(clinics = 6)[-(141:144), ], anticipation = 0)
  tiles <- plot(gappy, "adoption")$layers[[1]]$data
  expect_equal(c(table(tiles$value)), c(
    "Untreated" = 18, "Anticipating" = 0, "Treated" = 6, "Treated, but left out" = 11, "No outcomes" = 1
  ))
})

test_that("the check shows steps that the model cannot describe", {
  # Every group steps up or down by exactly one, so no step is near zero.
  coins <- walk_rows(c(5, rep(NA, 39)))
  coins$y <- c(t(apply(matrix(withr::with_seed(2, sample(c(-1, 1), 320, TRUE)), 40), 1, cumsum)))
  outside <- function(rows) with(plot(fit_clinics(rows), "check")$data, mean(observed > high | observed < low))
  expect_gt(outside(coins), 0.3)
  expect_lt(outside(walk_rows(c(5, rep(NA, 39)))), 0.1)
})
