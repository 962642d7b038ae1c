# Ten of 50 simulated clinics adopt in year 7. `lift` is added to their outcomes in each year.
lifted_fit <- function(lift = 0, ...) {
  rows <- walk_rows(rep(c(7, NA), c(10, 40)), periods = 9)
  rows$y <- rows$y / 4 + withr::with_seed(2, rnorm(nrow(rows))) + (rows$clinic <= 10) * rep_len(lift, 9)[rows$year]
  list(rows = rows, fit = fit_clinics(rows, ..., draws = 400))
}

test_that("the printed differences are those of the cells' means before adoption", {
  lifted <- lifted_fit(1:9)
  means <- cell_table(lifted$rows, lifted$rows$y)[, 1:6]
  gap <- colMeans(means[1:10, ]) - colMeans(means[-(1:10), ])
  found <- summary(lifted$fit)$adopters
  expect_equal(unname(found$gaps), c(mean(gap), gap[[6]] - gap[[5]], coef(lm(gap ~ I(1:6)))[[2]]))
  expect_identical(found$leads$p.value, attr(hdid_effects(lifted$fit, "event"), "leads")$p.value)
  expect_text(printed_text(lifted$fit), paste(signif(mean(gap), 2), "higher"), "contradict", "`trends = TRUE`")
})

test_that("the probabilities point to the kind of difference that there is", {
  kinds <- function(lift) summary(lifted_fit(lift)$fit)$adopters$kinds
  bad_year <- kinds(c(0, 0, 0, 0, 0, 2, 0, 0, 0))
  expect_gt(bad_year[["recent"]], 0.5)
  expect_lt(kinds(0)[["recent"]], 0.5)
  expect_text(printed_text(lifted_fit()$fit), "In recent outcomes", "In level alone", "no clear evidence")
})

test_that("a fit says what it assumes, and the contrast says that it assumes more", {
  fit <- lifted_fit(assignment = "traits", trends = TRUE)$fit
  expect_text(printed_text(fit), "lasting level", "linear trend of its own")
  expect_text(printed_text(quietly(update(fit, assignment = "outcomes", cores = 1))), "chosen by these outcomes")
  expect_text(printed_text(hdid_effects(fit, estimator = "contrast")), "assumes parallel trends")
  expect_refusal(lifted_fit(assignment = "outcome"), "Did you mean \"outcomes\"")
  expect_refusal(lifted_fit(assignment = "traits", randomised = TRUE), "by lot")
})

test_that("a new assumption needs no data, and gives what fitting under it gives", {
  fit <- lifted_fit()$fit
  refit <- quietly(update(fit, assignment = "traits", cores = 1))
  expect_identical(refit$draws, lifted_fit(0, assignment = "traits")$fit$draws)
})

test_that("a trend of its own needs two untreated periods", {
  expect_note(fit_clinics(walk_rows(c(2, 5, NA, NA, NA)), trends = TRUE), "trends_unknown", "first treated in 2 have")
  expect_false("trends_unknown" %in% fit_clinics(walk_rows(c(3, 5, NA, NA, NA)), trends = TRUE)$notes$kind)
})

test_that("a stored panel keeps its assumption when it is refitted", {
  for (panel in readRDS(test_path("fixtures", "panels-v1.rds"))$panels) {
    expect_text(printed_text(panel), "lasting level")
    refit <- quietly(update(panel, draws = 10, cores = 1))
    expect_identical(list(refit$data$assignment, refit$call$assignment), list("traits", "traits"))
  }
})
