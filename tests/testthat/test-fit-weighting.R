# Half of the simulated clinics are large. Only those have an effect, which is `effect` on the scale of the link.
sized_rows <- function(effect = 2, sizes = c(10, 200), clinics = 40, seed = 1) {
  withr::local_seed(seed)
  size <- rep_len(sizes, clinics)
  rows <- data.frame(clinic = rep(seq_len(clinics), 2 * size), year = sequence(2 * size) %% 2)
  rows$arm <- rows$clinic <= clinics / 2
  rows$treated <- rows$arm * rows$year
  rows$odd <- rows$clinic %% 4 < 2
  level <- effect * rows$treated * (size[rows$clinic] == max(size))
  changed(rows, y = rnorm(nrow(rows), level), event = rbinom(nrow(rows), 1, plogis(level - 1)))
}

test_that("the two averages are those of least squares on the individuals, and on the groups' means", {
  rows <- sized_rows()
  means <- aggregate(rows["y"], rows[c("clinic", "year", "arm")], mean)
  plain <- vapply(list(individuals = rows, groups = means), function(data) coef(lm(y ~ arm * year, data))[[4]], 0)
  expect_gt(plain[["individuals"]] - plain[["groups"]], 0.7)
  fit <- fit_patients(y ~ 1, rows, draws = 2000)
  draws <- vapply(names(plain), function(average) attr(hdid_effects(fit, average = average), "draws"), numeric(4000))
  # Both keep what the model learns from the baselines, which cancels in their difference.
  expect_lt(abs(diff(colMeans(draws)) - diff(plain)), 4 * posterior::mcse_mean(draws[, 2] - draws[, 1]))
  expect_true(all(abs(colMeans(draws) - plain) < apply(draws, 2, sd) / 4))
})

test_that("modifiers that leave out the groups' sizes are warned of, and the remedy works", {
  rows <- sized_rows()
  expect_warning(hdid_effects(fit_patients(y ~ 1, rows, modifiers = ~odd)), class = "hdid_warning_effect_by_size")
  rows$large <- rows$clinic %% 2 == 0
  effects <- expect_silent(hdid_effects(fit_patients(y ~ 1, rows, modifiers = ~ odd + large)))
  expect_lt(abs(effects$estimate - 2 * 200 / 210), 3 * effects$std.error)
})

test_that("where groups are alike in size, both averages are the model's effect", {
  fit <- fit_patients()
  for (average in c("individuals", "groups")) {
    expect_identical(c(attr(hdid_effects(fit, average = average), "draws")), c(as.matrix(fit, "effect")))
  }
})

test_that("weights that describe whole groups count in the mean over individuals", {
  rows <- sized_rows(sizes = c(30, 31))
  rows$w <- ifelse(rows$clinic %% 2 == 0, 50, 1)
  effects <- hdid_effects(fit_patients(y ~ 1, rows, weights = "w", draws = 2000))
  plain <- coef(lm(y ~ arm * year, rows, weights = w))[[4]]
  expect_lt(abs(effects$estimate - plain), 4 * posterior::mcse_mean(c(attr(effects, "draws"))))
})

test_that("each average's interval is as wide as its error, where sizes differ greatly", {
  skip_on_cran()
  scores <- vapply(1:150, FUN.VALUE = numeric(2), function(seed) {
    rows <- sized_rows(0, c(2, 2, 2, 40), clinics = 48, seed = seed)
    rows$y <- rows$y + withr::with_seed(-seed, rnorm(48, 0, 0.5))[rows$clinic] * rows$year
    fit <- fit_patients(y ~ 1, rows, draws = 200)
    effects <- rbind(tidy(hdid_effects(fit)), tidy(hdid_effects(fit, average = "groups")))
    effects$estimate / effects$std.error
  })
  # The log of a mean of n squared normals has an sd of sqrt(2 / n).
  expect_lt(max(abs(log(rowMeans(scores^2)))), 3.5 * sqrt(2 / ncol(scores)))
})

test_that("`average` reaches every scale of a binomial fit", {
  rows <- sized_rows(1, c(40, 800))
  fit <- fit_patients(event ~ 1, rows, family = "binomial", draws = 1000)
  truth <- list(
    log_odds_ratio = c(800 / 840, 1 / 2), risk_difference = (0.5 - plogis(-1)) * c(800 / 840, 1 / 2),
    risk_ratio = 1 + (0.5 / plogis(-1) - 1) * c(800 / 840, 1 / 2)
  )
  for (scale in c(names(truth), "difference")) {
    both <- rbind(tidy(hdid_effects(fit, scale = scale)), tidy(hdid_effects(fit, average = "groups", scale = scale)))
    expect_gt(both$estimate[[1]] - both$estimate[[2]], both$std.error[[2]])
    if (scale %in% names(truth)) expect_true(all(abs(both$estimate - truth[[scale]]) < 1.5 * both$std.error))
  }
})

test_that("print() says when the effect depends on size, and a prior on the effect is not escaped", {
  expect_text(printed_text(fit_patients(y ~ 1, sized_rows())), "depend on the groups' sizes")
  expect_no_match(paste(printed_text(fit_patients(y ~ 1, sized_rows(0))), collapse = " "), "depend on")
  fit <- fit_patients(y ~ 1, sized_rows(), prior = hdid_prior(effect = c(0, 0.01)))
  expect_warning(effects <- hdid_effects(fit), "without a prior", class = "hdid_warning_effect_by_size")
  expect_equal(effects$estimate, coef(fit)[["treated"]])
})

test_that("an effect that varies with a covariate in which the arms differ is warned of, and the remedy works", {
  rows <- sized_rows(0, 30, clinics = 100)
  rows$x <- as.double(rows$clinic %% 50 < ifelse(rows$arm, 30, 5))
  rows$y <- rows$y + rows$x * rows$year
  expect_silent(hdid_effects(fit_patients(y ~ x, rows)))
  rows$y <- rows$y + 2 * rows$x * rows$treated
  expect_warning(hdid_effects(fit_patients(y ~ x, rows)), "`x`", class = "hdid_warning_effect_by_covariate")
  effects <- expect_silent(hdid_effects(fit_patients(y ~ x, rows, modifiers = ~x)))
  expect_lt(abs(effects$estimate - 1.2), 3 * effects$std.error)
})
