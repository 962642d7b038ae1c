rows <- panel_rows()
fit <- fit_clinics(rows, draws = 1000)

test_that("each `by` gives its own column, and the overall effect is tidy()'s first row", {
  estimates <- c("estimate", "std.error", "conf.low", "conf.high")
  expect_equal(as.data.frame(hdid_effects(fit)), tidy(fit)[1, c("term", estimates)])
  expected <- list(event = c(-4:-2, 0:3), cohort = 2003:2005, period = 2003:2006, group = 1:6)
  for (by in names(expected)) {
    effects <- hdid_effects(fit, by)
    expect_named(effects, c(by, estimates, "band.low", "band.high", if (by != "group") "n_groups"))
    expect_equal(effects[[by]], expected[[by]])
    expect_equal(ncol(attr(effects, "draws")), nrow(effects))
  }
})

test_that("the contrast is Callaway and Sant'Anna's, and the leads are always contrasts", {
  plain <- plain_contrasts(rows)
  by_event <- c(tapply(plain$values, plain$event, mean))
  contrasts <- hdid_effects(fit, "event", "contrast")
  expect_equal(contrasts$estimate, unname(by_event[names(by_event) != "-1"]))
  expect_equal(hdid_effects(fit, "event")$estimate[1:3], contrasts$estimate[1:3])
  expect_equal(hdid_effects(fit, estimator = "contrast")$estimate, mean(plain$values[which(plain$event >= 0)]))
  by_group <- rowMeans(replace(plain$values, which(plain$event < 0), NA), na.rm = TRUE)[1:6]
  expect_equal(hdid_effects(fit, "group", "contrast")$estimate, by_group)
})

test_that("`average` says whether individuals or groups count equally", {
  uneven <- fit_clinics(rows[rows$clinic != 1 | rows$patient == 1, ])
  cells <- c(4, 4, 3, 3, 2, 2)
  by_group <- hdid_effects(uneven, "group")$estimate
  expect_equal(hdid_effects(uneven, average = "groups")$estimate, weighted.mean(by_group, cells))
  expect_equal(hdid_effects(uneven)$estimate, weighted.mean(by_group, cells * c(1, 4, 4, 4, 4, 4)))
})

test_that("the band holds all rows in the stated share of the draws", {
  effects <- hdid_effects(fit, "event", level = 0.8)
  draws <- t(attr(effects, "draws"))
  inside <- colSums(draws < effects$band.low | draws > effects$band.high) == 0
  expect_equal(mean(inside), 0.8, tolerance = 2 / ncol(draws))
  expect_true(all(effects$band.low < effects$conf.low & effects$band.high > effects$conf.high))
})

test_that("anticipating periods are effects, and the leads end before them", {
  effects <- hdid_effects(fit_clinics(rows, anticipation = 1), "event")
  expect_equal(effects$event, c(-4, -3, -1:3))
  expect_equal(attr(effects, "leads")$count, 2)
})

test_that("a formula groups the effects by stored columns, or by those of `group_data`", {
  # As a covariate, `area` already has its own trends, so the rows come from this fit.
  fit <- fit_clinics(rows, y ~ area)
  by_group <- hdid_effects(fit, "group")$estimate
  area <- rows$area[!duplicated(rows$clinic)][1:6]
  cells <- c(4, 4, 3, 3, 2, 2)
  effects <- hdid_effects(fit, ~area)
  expect_equal(effects$area, c("city", "rural", "town"))
  expect_equal(effects$estimate, as.vector(tapply(by_group * cells, area, sum) / tapply(cells, area, sum)))
  limit <- 2
  expect_warning(effects <- hdid_effects(fit, ~ I(clinic > limit)), class = "hdid_warning_class_without_controls")
  expect_equal(effects$estimate[[1]], mean(by_group[1:2]))
  expect_equal(nrow(hdid_effects(fit, ~ area + adopted)), 6)
  table <- data.frame(clinic = 6:2, owner = c("x", "x", "y", "y", "z"))
  expect_message(effects <- hdid_effects(fit, ~owner, group_data = table), "leave out 4 of the 18")
  expect_equal(effects$estimate, c(mean(by_group[5:6]), mean(by_group[3:4]), by_group[[2]]))
})

test_that("a `by` that cannot be honoured is refused", {
  expect_refusal(hdid_effects(fit, "events"), "Did you mean \"event\"?")
  expect_refusal(hdid_effects(fit, ~age), "`age`", "fixed within groups", "`group_data`")
  outside <- rep(0:1, 6)
  expect_refusal(hdid_effects(fit, ~outside), "`outside`")
  expect_refusal(hdid_effects(fit, ~1), "names no column")
  expect_refusal(hdid_effects(fit, ~ mean(beds)), "1 value for 12 groups")
  expect_refusal(hdid_effects(fit, ~a, group_data = data.frame(clinic = c(1, 1), a = 1:2)), "duplicate rows")
  expect_refusal(hdid_effects(fit, ~a, group_data = data.frame(clinic = 12, a = 1)), "lacks a value")
  expect_refusal(hdid_effects(fit, scale = "ratio"), "\"difference\"")
  expect_refusal(hdid_effects(fit, averge = "groups"), "`average`")
})

test_that("a dose has leads, but no contrast after adoption", {
  dosed <- fit_clinics(changed(rows, treated = rows$treated * rows$clinic), effect = "constant")
  expect_refusal(hdid_effects(dosed, estimator = "contrast"), "is a dose")
  expect_output(print(hdid_effects(dosed, "event")), "per unit of treated.*3 leads")
})

test_that("a binomial panel has risk differences and ratios", {
  binary <- fit_clinics(changed(rows, y = rows$y > 0), family = "binomial")
  ratios <- hdid_effects(binary, "event", scale = "ratio")
  expect_equal(ratios$event, c(-4:-2, 0:3))
  expect_true(all(ratios$band.low > 0))
  expect_equal(hdid_effects(binary, scale = "ratio")$estimate, tidy(binary, component = "ratio")$estimate)
  expect_refusal(hdid_effects(binary, scale = "log_odds_ratio"), "\"ratio\"")
})

test_that("a fit of two periods gives its overall effects", {
  two <- fit_briefly()
  expect_equal(as.data.frame(hdid_effects(two, level = 0.9)), tidy(two, conf.level = 0.9)[1, 1:5])
  expect_refusal(hdid_effects(two, "event"), "`hdid_panel()`")
  binary <- fit_briefly(paper_data(family = "binomial"), formula = y ~ 1, family = "binomial")
  difference <- tidy(binary, component = "risk_difference")
  expect_equal(hdid_effects(binary, scale = "difference")$estimate, difference$estimate)
  expect_s3_class(ggplot2::ggplot_build(plot(hdid_effects(two))), "ggplot_built")
})

test_that("the draws go with the table only while it is whole", {
  effects <- hdid_effects(fit, "cohort")
  draws <- posterior::as_draws_df(effects)
  expect_equal(mean(draws[["effect[2004]"]]), effects$estimate[[2]])
  expect_identical(class(effects[2:3, ]), "data.frame")
  expect_null(attr(effects[2:3, ], "draws"))
  effects$estimate <- -effects$estimate
  expect_refusal(plot(effects), "has been changed")
  expect_output(print(effects), "std.error")
})
