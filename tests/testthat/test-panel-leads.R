test_that("with one normal lead, the check is the usual test, with its textbook power", {
  draws <- matrix(3 + 2 * qnorm(ppoints(20000)))
  check <- check_of_leads(list(key = -3, estimate = 3, draws = draws), -2, 0.95, horizon = 4)
  expect_equal(check$p.value, 2 * pnorm(-1.5), tolerance = 0.002)
  expect_equal(check$drift, 2 * (qnorm(0.975) + qnorm(0.8)) / 2, tolerance = 0.002)
  expect_equal(check$bias, 4 * check$drift)
})

test_that("independent leads are judged together", {
  draws <- withr::with_seed(1, matrix(rnorm(5e4), ncol = 5))
  estimate <- c(2.2, 0, 0, 0, 0)
  leads <- list(key = -6:-2, estimate = estimate, draws = draws + rep(estimate, each = 1e4))
  check <- check_of_leads(leads, -5:-1, 0.95, 1)
  expect_equal(check$statistic, 2.2 / sd(draws[, 1]))
  exact <- 1 - (1 - 2 * pnorm(-check$statistic))^5
  expect_lt(abs(check$p.value - exact), 4 * sqrt(exact * (1 - exact) / 1e4))
})

test_that("a drift before adoption is reported, and the stated bias is the contrast's", {
  rows <- walk_rows(rep(c(6, NA), each = 15))
  contrast <- function(fit) hdid_effects(fit, estimator = "contrast")$estimate
  parallel <- fit_clinics(rows)
  leads <- attr(hdid_effects(parallel, "event", "contrast"), "leads")
  drifting <- fit_clinics(changed(rows, y = rows$y + 3 * leads$drift * rows$year * !is.na(rows$event)))
  expect_equal(contrast(drifting) - contrast(parallel), 3 * leads$bias)
  expect_output(print(hdid_effects(drifting, "event")), "The leads contradict parallel trends")
})

test_that("two periods have no leads", {
  effects <- hdid_effects(fit_clinics(periods = 2002:2003), "event")
  expect_equal(effects$event, 0)
  expect_null(attr(effects, "leads"))
})
