placebo_of <- function(fit, ..., seed = 1) {
  hdid_placebo(fit, ..., draws = 100, warmup = 50, seed = seed, cores = 1)
}
rows <- walk_rows(c(4, 4, 6, rep(NA, 37)))
rows$y <- rows$y + 30 * rows$treated
fit <- fit_clinics(rows)

test_that("placebos give the study's own dates to groups that were never treated", {
  plan <- plan_placebos(fit, 5, 1)
  expect_setequal(plan$untreated$cells$groups, 4:40)
  for (law in plan$laws) {
    expect_equal(sort(first_true(law$treatment != 0)), c(4, 4, 6))
    expect_length(unique(law$groups), 3)
  }
})

test_that("their intervals cover zero as often as they should, and a large effect stands out", {
  placebo <- placebo_of(fit, reps = 100, type = "random")
  expect_gt(placebo$coverage, 0.95 - 3 * sqrt(0.95 * 0.05 / 100))
  expect_equal(placebo$coverage, mean(tidy(placebo)$conf.low < 0 & tidy(placebo)$conf.high > 0))
  expect_equal(glance(placebo)[c("reps", "p.value", "below")], data.frame(reps = 100, p.value = 1 / 101, below = 1))
  expect_output(print(placebo), "3 of the 37 groups.*No\\s+placebo\\s+is")
  expect_s3_class(ggplot2::ggplot_build(plot(placebo)), "ggplot_built")
  placebo$placebos$covers[1:20] <- FALSE
  expect_output(print(placebo), "coverage is too low")
})

test_that("a placebo is what fitting the same law by hand gives", {
  placebo <- placebo_of(fit, reps = 2, estimator = "contrast")
  law <- plan_placebos(fit, 2, 1, "similar")$laws[[1]]
  untreated <- rows[rows$clinic > 3, ]
  onset <- first_true(law$treatment != 0)[match(untreated$clinic, placebo$groups[1, ])]
  by_hand <- fit_clinics(changed(untreated, treated = !is.na(onset) & untreated$year >= onset))
  expect_equal(tidy(placebo)$estimate[[1]], hdid_effects(by_hand, estimator = "contrast")$estimate)
})

test_that("one treated group gives each other group one turn", {
  placebo <- placebo_of(fit_clinics(panel_rows(adopted = 2004), y ~ age + area))
  expect_setequal(placebo$groups, 2:12)
  expect_equal(placebo$coverage_mcse, 0)
})

test_that("a pattern too large for the untreated groups is cut down, and too few are refused", {
  expect_output(print(placebo_of(fit_clinics(), reps = 2)), "3 of the 6 groups.*the study treated \\(6\\)")
  expect_refusal(hdid_placebo(fit_clinics(panel_rows(clinics = 9))), "at least 4", "has 3", "`periods`")
  expect_refusal(hdid_placebo(fit, rep = 1), "`reps`")
})

test_that("placebos follow the seed, and not the groups' names or R's generator", {
  withr::local_seed(5)
  before <- .Random.seed
  placebo <- placebo_of(fit, reps = 3)
  expect_identical(.Random.seed, before)
  renamed <- placebo_of(fit_clinics(changed(rows, clinic = 100 - rows$clinic)), reps = 3)
  expect_equal(tidy(renamed), tidy(placebo))
  expect_equal(100 - renamed$groups, placebo$groups)
  expect_false(identical(placebo_of(fit, reps = 3, seed = 2)$groups, placebo$groups))
})

# The `count` adopters are chosen by their last untreated outcome, with this much `noise` in the choice.
chosen_fit <- function(count = 10, noise = 1, clinics = 60, ...) {
  rows <- walk_rows(rep(NA, clinics))
  rows$y <- rows$y + withr::with_seed(2, rnorm(nrow(rows), 0, 2))
  jump <- rows$y[rows$year == 5] - rows$y[rows$year == 4]
  chosen <- rank(-scale(jump) - withr::with_seed(3, rnorm(clinics, 0, noise))) <= count
  list(jump = jump, fit = fit_clinics(changed(rows, treated = chosen[rows$clinic] & rows$year > 5), ...))
}

test_that("similar placebos share the adopters' bad year, and so expose an estimator that a lottery passes", {
  chosen <- chosen_fit(noise = 0.5)
  placebos <- lapply(c(similar = "similar", random = "random"), function(type) {
    quietly(placebo_of(chosen$fit, reps = 40, estimator = "contrast", type = type))
  })
  expect_identical(quietly(placebo_of(chosen$fit, reps = 2))$type, "similar")
  jumps <- lapply(placebos, function(placebo) rowMeans(matrix(chosen$jump[placebo$groups], 40)))
  expect_gt(t.test(jumps$similar, jumps$random)$statistic, 6)
  expect_gt(t.test(tidy(placebos$random)$estimate, tidy(placebos$similar)$estimate)$statistic, 4)
  gaps <- placebos$similar$likeness$gaps
  expect_gt(gaps$placebos[[2]] / gaps$adopters[[2]], 0.5)
  expect_text(printed_text(placebos$similar), "resemble the adopters", "Last change")
  expect_text(printed_text(placebos$random), "drawn by lot")
})

test_that("it says when too few groups resemble the adopters, and not when they were drawn by lot", {
  extreme <- chosen_fit(count = 20, noise = 0, clinics = 50)$fit
  expect_warning(placebo <- placebo_of(extreme, reps = 10), "Too few", class = "hdid_warning_few_alike")
  expect_text(printed_text(placebo), "Too few untreated groups")
  expect_silent(placebo_of(chosen_fit(noise = 100)$fit, reps = 10))
})

test_that("one treated group's placebos are the groups nearest to it, and a trial's are drawn by lot", {
  rows <- walk_rows(c(6, rep(NA, 59)))
  rows$y <- rows$y + 100 * (rows$clinic <= 30) * rows$year
  placebo <- placebo_of(fit_clinics(rows))
  expect_length(placebo$groups, 29)
  expect_gt(mean(placebo$groups <= 30), 0.8)
  expect_identical(placebo_of(fit_clinics(randomised = TRUE), reps = 2)$type, "random")
})

test_that("a backdated placebo is what fitting the earlier dates by hand gives, with no untreated group needed", {
  rows <- walk_rows(rep(c(4, 6, 8), 4))
  placebo <- placebo_of(fit_clinics(rows), estimator = "contrast", type = "earlier")
  earlier <- changed(rows, treated = rows$event >= -2)[rows$event < 0, ]
  by_hand <- hdid_effects(fit_clinics(earlier), estimator = "contrast")
  expect_equal(tidy(placebo)$estimate[tidy(placebo)$lag == 2], by_hand$estimate)
  expect_text(printed_text(placebo), "2 periods earlier", "The real adoptions")
  expect_identical(placebo$p.value, NA_real_)
  expect_s3_class(ggplot2::ggplot_build(plot(placebo)), "ggplot_built")
  expect_refusal(hdid_placebo(fit_clinics(walk_rows(c(2, 2, NA, NA))), type = "earlier"), "two untreated periods")
})

test_that("every type works for events, weights and case mix", {
  rows <- patient_rows(years = 2001:2005, size = 8)
  for (family in names(family_formulas)) {
    fit <- fit_patients(
      family_formulas[[family]], rows,
      family = family, weights = "w", casemix = ~age, draws = 50, fitter = hdid_panel
    )
    for (type in placebo_types) {
      expect_true(all(is.finite(tidy(quietly(placebo_of(fit, reps = 2, type = type)))$std.error)))
    }
  }
})

test_that("placebos that nearly all lie on one side of zero are pointed out", {
  expect_text(describe_lopsided(c(-(1:9), 1)), "Nearly all are below zero")
  expect_text(describe_lopsided(1:10), "Nearly all are above zero")
  expect_null(describe_lopsided(c(-(1:8), 1, 2)))
  expect_null(describe_lopsided(1:9))
})
