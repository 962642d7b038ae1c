rare_events <- function() {
  withr::local_seed(1)
  rows <- expand.grid(patient = 1:30, group = 1:24, period = 0:1)
  rows$treatment <- as.double(rows$group > 12)
  rows$y <- stats::rbinom(nrow(rows), 1, 0.2)
  rows
}

fit_events <- function(rows, ...) {
  suppressWarnings(fit_briefly(rows, formula = y ~ 1, family = "binomial", ...))
}

test_that("an arm with no events, or only events, in a period is named, and the sampler is not blamed", {
  for (case in asplit(expand.grid(value = 0:1, period = 0:1, arm = 0:1), 1)) {
    rows <- rare_events()
    rows$y[rows$treatment == case[["arm"]] & rows$period == case[["period"]]] <- case[["value"]]
    fit <- fit_events(rows)
    cause <- paste0(
      c("no", "only")[[case[["value"]] + 1]], " events in period ", case[["period"]],
      " among the groups with treatment = ", case[["arm"]]
    )
    expect_note(fit, "separation", cause, "family = \"gaussian\"", "hdid_prior(effect = c(0, 1.5))")
    expect_identical(setdiff(fit$notes$kind, "baselines_differ"), "separation")
  }
})

test_that("so are a whole period, and all doses above the lowest", {
  expect_note(fit_events(transform(rare_events(), y = y * (1 - period))), "separation", "no events in period 1. ")
  doses <- transform(rare_events(), y = y * (1 - treatment * period), treatment = treatment * group)
  expect_note(fit_events(doses), "separation", "treatment = 13 to treatment = 24")
})

test_that("both ways on give an answer that more draws do not move", {
  rows <- transform(rare_events(), y = y * (1 - treatment * period))
  with_prior <- function(draws) {
    fit_paper(rows, formula = y ~ 1, family = "binomial", prior = hdid_prior(effect = c(0, 1.5)), draws = draws)
  }
  fits <- lapply(c(15000, 45000), with_prior)
  expect_identical(fits[[1]]$notes$level, "message")
  means <- lapply(fits, function(fit) oracle_means(oracle_draws(fit)[, 1, drop = FALSE]))
  expect_only_chance((means[[1]]$value - means[[2]]$value) / sqrt(means[[1]]$error^2 + means[[2]]$error^2))
  limits <- confint(fit_paper(rows, formula = y ~ 1), "treatment")
  expect_true(limits[[1]] < -0.2 && -0.2 < limits[[2]])
})

test_that("single cells without events raise no alarm", {
  rows <- transform(rare_events(), y = y * (group %% 3 > 0))
  expect_false("separation" %in% fit_events(rows)$notes$kind)
})

test_that("so is the control arm that several treatments share", {
  rows <- transform(rare_events(), a = as.double(group %% 3 == 1), b = as.double(group %% 3 == 2))
  rows$y[rows$a + rows$b == 0 & rows$period == 1] <- 0
  fit <- fit_events(rows, treatment = c("a", "b"))
  expect_note(fit, "separation", "no events in period 1 among the groups with a = 0, b = 0", "a = c(0, 1.5), b =")
})
