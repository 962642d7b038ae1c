# The effect is 2. Groups with `z` have a trend of their own, and are more often treated.
confounded_rows <- function(periods = 6, groups = 120) {
  withr::local_seed(1)
  z <- rbinom(groups, 1, 0.5)
  arm <- rbinom(groups, 1, ifelse(z == 1, 0.7, 0.15))
  score <- ave(arm, z)
  rows <- expand.grid(year = seq_len(periods), clinic = seq_len(groups))
  rows$arm <- arm[rows$clinic]
  rows$treated <- rows$arm * (rows$year > periods / 2)
  rows$odds <- ifelse(arm == 1, 1, score / (1 - score))[rows$clinic]
  rows$inverse <- ifelse(arm == 1, 1 / score, 1 / (1 - score))[rows$clinic]
  trend <- 6 / periods * z[rows$clinic] * rows$year / 2
  rows$y <- rnorm(groups)[rows$clinic] + trend + 2 * rows$treated + rnorm(nrow(rows), 0, 0.3)
  rows$events <- rpois(nrow(rows), 100 * exp(trend / 3) * 2^rows$treated)
  rows
}

expect_finds <- function(effects, truth) {
  expect_lt(abs(effects$estimate[[1]] - truth), 3 * effects$std.error[[1]])
}

weighted_change <- function(rows, weights) {
  coef(lm(y ~ treated + factor(clinic) + factor(year), rows, weights = weights))[["treated"]]
}

fit_two <- function(rows, ...) {
  quietly(hdid_fit(y ~ 1, rows, "clinic", "year", "arm", ..., chains = 1, draws = 1000, seed = 1, cores = 1))
}

test_that("a panel's model and contrast compare the treated with the weighted controls", {
  rows <- confounded_rows()
  plain <- hdid_effects(fit_clinics(rows, assignment = "traits"))
  last <- rows[rows$year >= 3, ]
  for (weights in c("odds", "inverse")) {
    fit <- fit_clinics(rows, weights = weights, assignment = "traits")
    expect_finds(hdid_effects(fit), 2)
    expect_lt(hdid_effects(fit)$conf.high, plain$estimate)
    expect_equal(hdid_effects(fit, estimator = "contrast")$estimate, weighted_change(last, last[[weights]]))
    expect_false(any(grepl("alike", c(fit$parameters$variable, colnames(fit$posterior$paths$mean)))))
  }
})

test_that("in an average over groups, the contrast keeps balancing weights and drops populations", {
  rows <- confounded_rows()
  last <- rows[rows$year >= 3, ]
  by_groups <- function(weights) {
    fit <- fit_clinics(rows, weights = weights, draws = 20)
    quietly(hdid_effects(fit, estimator = "contrast", average = "groups"))$estimate
  }
  expect_equal(by_groups("odds"), weighted_change(last, last$odds))
  expect_equal(by_groups("inverse"), weighted_change(last, NULL))
})

test_that("counts are balanced too", {
  fit <- fit_clinics(confounded_rows(), events ~ 1, weights = "odds", family = "poisson", assignment = "traits")
  expect_finds(hdid_effects(fit, scale = "rate_ratio"), 2)
})

test_that("two periods honour weights that balance the controls", {
  rows <- confounded_rows(2)
  fit <- fit_two(rows, weights = "odds")
  expect_false("group_weights" %in% fit$notes$kind)
  for (found in list(tidy(fit), hdid_effects(fit), hdid_effects(fit, average = "groups"))) {
    # Four Monte Carlo errors, if half the draws are effective.
    expect_lt(abs(found$estimate[[1]] - weighted_change(rows, rows$odds)), 4 * found$std.error[[1]] / sqrt(500))
  }
  expect_equal(predict(fit, newdata = rows), predict(fit))
})

test_that("other weights on the groups of two periods give a warning, whose remedy works", {
  rows <- confounded_rows(2)
  fit <- fit_two(rows, weights = "inverse")
  expect_true("group_weights" %in% fit$notes$kind)
  expect_finds(hdid_effects(fit), 2)
  twice <- rbind(rows, changed(rows, inverse = 2 * rows$inverse, y = rows$y + 0.1))
  expect_match(fit_two(twice, weights = "inverse")$notes$text, "goes with their changes", all = FALSE)
})

test_that("a modelled effect, or an average over groups, warns that it may lose the balance", {
  rows <- confounded_rows()
  expect_note(fit_clinics(rows, weights = "odds", effect = "exposure"), "weights_with_modelled_effect", "flexible")
  expect_warning(
    hdid_effects(fit_clinics(rows, weights = "inverse"), average = "groups"), class = "hdid_warning_lost_balance"
  )
  expect_no_warning(hdid_effects(fit_clinics(rows, weights = "odds"), average = "groups"))
})

test_that("a total is in the units of the weights, and is refused for standardised rates", {
  rows <- transform(confounded_rows(2), people = 1000)
  for (fit in list(fit_clinics(rows, weights = "people"), fit_two(rows, weights = "people"))) {
    ratio <- hdid_effects(fit, total = TRUE)$estimate / hdid_effects(fit)$estimate
    expect_equal(ratio, 1000 * sum(rows$treated))
  }
  counts <- transform(panel_rows(), y = round(abs(y)))
  expect_refusal(hdid_effects(fit_clinics(counts, family = "poisson", casemix = ~age), total = TRUE), "`casemix`")
})
