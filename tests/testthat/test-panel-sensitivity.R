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

test_that("M means the same under either estimator, at any event or window", {
  for (events in list(NULL, 0, 1:2)) {
    both <- lapply(c("model", "contrast"), function(estimator) {
      tidy(hdid_sensitivity(fit, c(0, 0.5, 2), estimator = estimator, events = events))
    })
    step <- hdid_sensitivity(fit)$departure
    expect_equal(both[[1]]$bias, c(0, 0.5, 2) * step * mean(1 + if (is.null(events)) 0:3 else events))
    expect_equal(both[[1]]$bias, both[[2]]$bias)
    expect_equal(both[[1]][1, c(3, 5, 6)], hdid_effects(fit, events = events)[c(2, 4, 5)])
    expect_true(all(both[[1]]$conf.low[-1] <= both[[2]]$conf.low[-1] + 1e-9))
    expect_true(all(both[[1]]$conf.high[-1] >= both[[2]]$conf.high[-1] - 1e-9))
  }
})

test_that("bins, and the rows of the event study, are what single calls give", {
  for (restriction in c("relative", "smooth")) {
    bins <- hdid_sensitivity(fit, 0:1, events = list(first = 0, 1:2), restriction = restriction)
    one <- hdid_sensitivity(fit, 0:1, events = 0, restriction = restriction)
    expect_equal(bins$scenarios[1:2, -2], one$scenarios)
    expect_equal(bins$events[1:2, -1], one$scenarios[-1])
    expect_equal(bins$tipping["first", ], one$tipping)
    expect_text(printed_text(bins), "For \"1 to 2\", the 95% interval")
    expect_text(drawn_text(plot(bins)), "first")
    expect_text(drawn_text(plot(bins, "events")), "since adoption")
  }
})

test_that("the smooth restriction removes a steady drift, over uneven periods too", {
  uneven <- changed(rows, year = c(1, 2, 4, 5, 8, 9, 10, 12)[rows$year])
  uneven$y <- 0.01 * uneven$y + 2 * uneven$year * !is.na(uneven$event)
  found <- hdid_sensitivity(fit_clinics(uneven), 0, restriction = "smooth", events = 0:1)$scenarios
  expect_lt(abs(found$estimate - 0.06), 0.05)
  smooth <- hdid_sensitivity(fit, restriction = "smooth")
  expect_equal(smooth$scenarios$M[[4]], signif(smooth$departure, 1))
  at <- tidy(hdid_sensitivity(fit, smooth$tipping[["interval"]] * c(0.98, 1.02), restriction = "smooth"))
  expect_equal(sign(at$conf.low), c(1, -1))
})

test_that("`balanced` and `controls` reach the leads and the effect", {
  staggered <- fit_clinics(walk_rows(rep(c(4, 7, NA), each = 5)))
  ask <- function(verb, ...) {
    quietly(verb(staggered, ..., estimator = "contrast", balanced = TRUE, controls = "never"))
  }
  found <- ask(hdid_sensitivity, 0, events = 0:2)
  expect_equal(found$scenarios$estimate, ask(hdid_effects, events = 0:2)$estimate)
  expect_equal(found$lead_rows$estimate, ask(hdid_effects, "event", events = -3:2)$estimate[1:2])
  expect_refusal(hdid_sensitivity(staggered, events = 9), "event 9", "0 to 4")
  expect_refusal(hdid_sensitivity(staggered, events = -2), "from adoption on")
})
