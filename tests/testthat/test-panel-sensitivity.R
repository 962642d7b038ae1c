rows <- walk_rows(rep(c(5, NA), each = 15))
rows$y <- rows$y + 6 * rows$treated
fit <- fit_clinics(rows, draws = 500)

test_that("M = 0 is the fit's own interval, and the bias follows Rambachan and Roth's bound", {
  for (estimator in c("model", "contrast")) {
    result <- hdid_sensitivity(fit, M = c(0, 2), estimator = estimator)
    limits <- c("estimate", "conf.low", "conf.high")
    expect_equal(tidy(result)[1, limits], hdid_effects(fit, estimator = estimator)[limits])
  }
  plain <- plain_contrasts(rows)
  leads <- c(colMeans(plain$values[1:15, 1:3]), 0)
  expect_equal(result$departure, max(abs(diff(leads))))
  expect_equal(tidy(result)$bias, c(0, 2) * result$departure * mean(1:4))
  expect_equal(hdid_sensitivity(fit, leads = 1)$departure, abs(leads[[3]]))
})

test_that("the interval holds every effect that the bound allows, and reaches zero at the tipping point", {
  result <- hdid_sensitivity(fit)
  table <- tidy(result)
  expect_true(all(table$conf.low < table$estimate - table$bias & table$conf.high > table$estimate + table$bias))
  at <- tidy(hdid_sensitivity(fit, M = result$tipping[["interval"]] * c(0.98, 1.02)))
  expect_equal(sign(at$conf.low), c(1, -1))
  expect_output(print(result), "reaches zero at M = ")
  expect_s3_class(ggplot2::ggplot_build(plot(result)), "ggplot_built")
})

test_that("a negative effect tips at its upper limit, and a null one at zero", {
  negative <- fit_clinics(changed(rows, y = -rows$y), draws = 500)
  at <- tidy(hdid_sensitivity(negative, M = hdid_sensitivity(negative)$tipping[["interval"]] * c(0.98, 1.02)))
  expect_equal(sign(at$conf.high), c(-1, 1))
  null <- fit_clinics(changed(rows, y = rows$y - coef(fit)[[1]] * rows$treated))
  expect_output(print(hdid_sensitivity(null)), "includes zero even if trends are parallel")
})

test_that("the contrast's overall draws are joint with its leads", {
  events <- panel_estimand(fit$posterior, "event", "contrast")
  expect_equal(c(panel_estimand(fit$posterior, "overall", "contrast")$draws), rowMeans(events$draws[, events$key >= 0]))
})

test_that("what cannot be analysed is refused", {
  expect_refusal(hdid_sensitivity(fit, M = -1), "`M`")
  expect_refusal(hdid_sensitivity(fit, on_change = 0.2), "no argument `on_change`")
  expect_refusal(hdid_sensitivity(fit_clinics(rows, periods = 4:8)), "no leads")
  expect_refusal(hdid_sensitivity(fit_clinics(changed(rows, treated = 2 * rows$treated), effect = "constant")), "dose")
})
