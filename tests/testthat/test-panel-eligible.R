# The treated clinics have a trend and a shock of their own, and the young another. The effect on the young is `effect`.
subgroup_data <- function(size = 20, effect = 1, seed = 1) {
  withr::local_seed(seed)
  rows <- expand.grid(patient = seq_len(size), young = c(TRUE, FALSE), year = 1:6, clinic = 1:20)
  rows$treated <- as.double(rows$clinic <= 8 & rows$year >= 4)
  rows$level <- 0.3 * rnorm(20)[rows$clinic] + 0.3 * rnorm(120)[6 * rows$clinic - 6 + rows$year] +
    0.1 * rows$year * (rows$clinic <= 8) + 0.7 * rows$treated - 0.1 * rows$year * rows$young +
    effect * rows$treated * rows$young
  rows$y <- rows$level + rnorm(nrow(rows))
  rows
}

fit_young <- function(rows = subgroup_data(), ...) {
  fit_clinics(rows, ..., eligible = "young", assignment = "traits", draws = 500)
}

test_that("the contrast is that of least squares, and its error holds both subgroups'", {
  rows <- subgroup_data()
  fit <- fit_young(rows)
  found <- hdid_effects(fit, estimator = "contrast")
  plain <- lm(y ~ I(clinic <= 8) * I(year >= 4) * young, rows[rows$year >= 3, ])
  expect_equal(found$estimate, coef(plain)[[8]], tolerance = 1e-6)
  # The gaps between paired patients hold all that the subgroups do, so they are a second route to the same interval.
  gaps <- transform(rows[rows$young, ], y = y - rows$y[!rows$young])
  paired <- hdid_effects(fit_clinics(gaps, assignment = "traits", draws = 500), estimator = "contrast")
  widths <- c(found$conf.high - found$conf.low, paired$conf.high - paired$conf.low)
  expect_only_chance(diff(log(widths)) / 0.05, df = Inf)
  expect_gt(widths[[1]], 3.92 * sqrt(2 / 20 * (1 + 1 / 3) * (1 / 8 + 1 / 12)))
  expect_only_chance((coef(fit)[[1]] - 1) / tidy(fit)$std.error[[1]], df = Inf)
})

test_that("counts, proportions and costs are compared on the scale of their link", {
  withr::local_seed(1)
  rows <- subgroup_data(size = 60, effect = 0)
  rows$count <- rpois(nrow(rows), exp(rows$level))
  rows$event <- rbinom(nrow(rows), 1, plogis(rows$level - 1))
  rows$cost <- rexp(nrow(rows)) * exp(rows$level)
  families <- c(count = "poisson", event = "binomial", cost = "quasipoisson")
  scores <- vapply(names(families), FUN.VALUE = 0, function(outcome) {
    effect <- hdid_effects(fit_young(rows, reformulate("1", outcome), family = families[[outcome]]))
    effect$estimate / effect$std.error
  })
  expect_only_chance(scores, df = Inf)
})

test_that("the treatment may be coded for everybody, or only for the eligible, in any plain words", {
  rows <- subgroup_data(size = 3)
  fit <- fit_young(rows)
  expect_equal(fit_young(transform(rows, treated = treated * young))$draws, fit$draws)
  expect_equal(fit_young(transform(rows, young = ifelse(young, "Yes", "No")))$draws, fit$draws)
  expect_equal(fit_young(transform(rows, young = young + 0))$draws, fit$draws)
  expect_refusal(fit_young(transform(rows, young = young + 1)), "`young`", "TRUE for those")
  expect_refusal(fit_young(transform(rows, young = clinic %% 2)), "both kinds", "leave out `eligible`")
})

test_that("summaries give the fit that their rows do", {
  rows <- subgroup_data(size = 3)
  cells <- aggregate(y ~ young + year + clinic + treated, rows, function(y) c(mean = mean(y), sd = sd(y)))
  cells <- cbind(cells[1:4], y = cells$y[, "mean"], sd = cells$y[, "sd"], n = 3)
  expect_equal(
    prepare_panel(cells, eligible = "young", n = "n", sd = "sd")$followed,
    prepare_panel(rows, eligible = "young")$followed
  )
})

test_that("a cell that lacks the others is dropped, with a warning", {
  rows <- subgroup_data(size = 2)
  rows <- rows[rows$young | rows$clinic != 3 | rows$year != 2, ]
  problem <- prepare_panel(rows, eligible = "young")
  expect_note(problem, "cell_without_others", "1 cell", "`young`", count = 1)
  expect_identical(problem$cells$n[3, 2], 0)
})

test_that("every verb reads a triple difference", {
  rows <- transform(subgroup_data(size = 3), system = clinic %% 5, person = paste(clinic, young, patient))
  fit <- fit_young(rows, cluster = "system", id = "person")
  expect_text(printed_text(summary(fit)), "triple difference (young)")
  expect_text(drawn_text(plot(fit, "paths")), "Eligible", "Not eligible")
  expect_identical(is.na(unname(quietly(predict(fit, rows)))), !rows$young)
  expect_identical(nrow(augment(fit)), 120L)
  expect_identical(quietly(update(fit, periods = 2:6, data = rows))$data$roles$eligible, "young")
  expect_true(all(is.finite(hdid_sensitivity(fit)$scenarios$conf.low)))
  placebo <- quietly(hdid_placebo(fit, reps = 2, draws = 200, warmup = 100, seed = 1, cores = 1))
  expect_only_chance(with(tidy(placebo), estimate / std.error), df = Inf)
})

test_that("few events among the others do not bias a ratio", {
  withr::local_seed(1)
  rows <- expand.grid(clinic = 1:200, year = 1:4, young = c(TRUE, FALSE))
  rows$treated <- as.double(rows$clinic <= 100 & rows$year > 2)
  # Half an event more in each of the others' cells would give a ratio of 0.7.
  rows$y <- rpois(nrow(rows), ifelse(rows$young, 100, 8) * 0.1^rows$treated)
  for (effect in c("flexible", "constant")) {
    found <- hdid_effects(fit_young(rows, family = "poisson", effect = effect), scale = "rate_ratio")
    expect_only_chance(log(found$estimate) / sqrt(1 / 160 + 1 / 1600 + 2 / 2000), df = Inf)
  }
})

test_that("update() notices other outcomes among those who are not eligible", {
  rows <- subgroup_data(size = 2)
  fit <- quietly(hdid_panel(y ~ 1, rows, "clinic", "year", "treated", eligible = "young", draws = 10, warmup = 10))
  rows$y <- rows$y + !rows$young
  expect_refusal(update(fit, periods = 2:6), "`y` differ")
})
