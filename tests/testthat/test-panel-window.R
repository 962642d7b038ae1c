rows <- panel_rows()
rows <- rows[rows$clinic != 1 | rows$patient < 3, ]
fit <- fit_clinics(rows, draws = 300)
sizes <- cell_table(rows, rows$y, length)
onset <- c(3, 3, 4, 4, 5, 5, rep(NA, 6))
event <- col(sizes) - onset
cell_effects <- fitted_cells(fit)$effect
mean_of <- function(cells, values = cell_effects) weighted.mean(values[which(cells)], sizes[which(cells)])

test_that("a window is the mean over its cells, with any `by`", {
  within <- event >= 0 & event <= 1
  window <- hdid_effects(fit, events = 0:1)
  expect_equal(c(window$estimate, window$n_groups), c(mean_of(within), 6))
  expect_text(printed_text(window), "12 treated cells at events 0 to 1")
  estimates <- function(by) hdid_effects(fit, by, events = 0:1)$estimate
  expect_equal(estimates("cohort"), vapply(3:5, function(k) mean_of(within & onset == k), 0))
  expect_equal(estimates("period"), vapply(3:6, function(k) mean_of(within & col(event) == k), 0))
  expect_equal(estimates("group"), vapply(1:6, function(k) mean_of(within & row(event) == k), 0))
  expect_equal(estimates(~ I(clinic > 1)), c(mean_of(within & row(event) == 1), mean_of(within & row(event) > 1)))
  expect_equal(attr(hdid_effects(fit, events = 0:3), "draws"), attr(hdid_effects(fit), "draws"))
  expect_equal(hdid_effects(fit, "event", events = -2:1)[1:5], hdid_effects(fit, "event")[3:5, 1:5], ignore_attr = TRUE)
})

test_that("bins are in order of time, and include leads", {
  bins <- hdid_effects(fit, events = list(late = 2:3, -4:-1, early = 0:1))
  expect_equal(bins$bin, c("-4 to -1", "early", "late"))
  expect_equal(bins$n_groups, c(6, 6, 4))
  leads <- hdid_effects(fit, "event")$estimate[1:3]
  expect_equal(bins$estimate, c(
    weighted.mean(leads, tapply(sizes, event, sum)[1:3]), mean_of(event == 0 | event == 1), mean_of(event >= 2)
  ))
  expect_equal(attr(bins, "leads")$count, 1)
  expect_text(drawn_text(plot(bins)), "the treated groups behind each estimate")
  crossed <- hdid_effects(fit, ~ I(clinic > 2), events = list(0, 1:3))
  expect_equal(crossed$estimate[[4]], mean_of(event >= 1 & row(event) > 2))
  expect_equal(attr(crossed, "differences")$estimate, diff(crossed$estimate)[c(1, 3)])
  expect_text(drawn_text(plot(crossed)), "1 to 3")
})

test_that("`balanced` keeps the same cohorts in every row", {
  expect_equal(hdid_effects(fit, "event")$n_groups, c(2, 4, 6, 6, 6, 4, 2))
  expect_message(balanced <- hdid_effects(fit, "event", events = -3:2, balanced = TRUE), "treated in 2003 or 2005")
  expect_equal(balanced$n_groups, rep(2, 5))
  expect_equal(balanced$estimate[3:5], vapply(0:2, function(k) mean_of(event == k & onset == 4), 0))
})

test_that("running sums start at adoption, and totals are over individuals", {
  events <- hdid_effects(fit, "event", events = 0:3)
  sums <- hdid_effects(fit, "event", cumulative = TRUE)
  expect_equal(sums$estimate, cumsum(events$estimate))
  expect_equal(attr(sums, "draws")[, 4], rowSums(attr(events, "draws")))
  expect_equal(hdid_effects(fit, "event", events = 2, cumulative = TRUE)$estimate, sums$estimate[[3]])
  expect_equal(hdid_effects(fit, events = list(0:1, 2:3), cumulative = TRUE)$estimate, sums$estimate[c(2, 4)])
  total <- hdid_effects(fit, total = TRUE)
  expect_equal(total[2:5], hdid_effects(fit)[2:5] * sum(rows$treated))
  expect_text(printed_text(total), "Total effect on y", "summed over 18 treated cells")
  for (by in c("event", "period")) {
    expect_equal(hdid_effects(fit, by, total = TRUE, cumulative = TRUE)[4, 2:5], total[2:5], ignore_attr = TRUE)
  }
})

test_that("a total counts the doses that were given", {
  doses <- changed(rows, treated = rows$treated * (rows$year - 2000))
  dosed <- fit_clinics(doses, effect = "constant")
  given <- c(tapply(doses$treated, doses$clinic, sum))[1:6]
  expect_equal(hdid_effects(dosed, total = TRUE)$estimate, sum(given * hdid_effects(dosed, "group")$estimate))
})

test_that("a running total of rare events does not gather its rows' priors", {
  counts <- walk_rows(rep(c(4, NA), each = 6), periods = 24)
  counts$y <- withr::with_seed(1, rpois(nrow(counts), 0.3))
  counted <- fit_clinics(counts, family = "poisson", draws = 300)
  last <- attr(hdid_effects(counted, "event", total = TRUE, cumulative = TRUE), "draws")[, 21]
  whole <- attr(hdid_effects(counted, total = TRUE), "draws")
  expect_lt(abs(mean(last) - mean(whole)), 4 * sd(whole) / sqrt(length(whole)))
})

test_that("a request that the data cannot answer names what they can", {
  expect_refusal(hdid_effects(fit, events = 7:9), "events 7 to 9", "events -4 to -2 and 0 to 3")
  expect_refusal(hdid_effects(fit, events = list(0, -1)), "event -1", "measured from that period")
  expect_message(hdid_effects(fit, events = 2:5), "no estimate at events 4 to 5")
  expect_refusal(hdid_effects(fit, "event", events = -3:3, balanced = TRUE), "No cohort", "2004 (events -3 to 2)")
  expect_refusal(hdid_effects(fit, balanced = TRUE), "needs `events`", "2003 (events -2 to 3)")
  expect_refusal(hdid_effects(fit, estimator = "contrast", reference = -6), "event -6", "events -4 to -1")
  all_adopt <- fit_clinics(rows[rows$clinic <= 6, ])
  expect_refusal(hdid_effects(all_adopt, estimator = "contrast", controls = "never"), "\"not_yet\"")
})

test_that("a request that makes no sense is refused", {
  for (events in list(0.5, NA, "0", list(), list(0, NULL), numeric(), TRUE)) {
    expect_refusal(hdid_effects(fit, events = events), "`events` must be")
  }
  expect_refusal(hdid_effects(fit, events = list(0:1, 1:2)), "event 1 in more than one bin")
  expect_refusal(hdid_effects(fit, events = list(a = 0, a = 1)), "two bins named")
  expect_refusal(hdid_effects(fit, events = -2:1), "leads with effects")
  expect_refusal(hdid_effects(fit, "cohort", cumulative = TRUE), "`total = TRUE`")
  expect_refusal(hdid_effects(fit, "event", events = -2:1, cumulative = TRUE), "from adoption on")
  expect_refusal(hdid_effects(fit, total = TRUE, average = "groups"), "`average`")
  expect_refusal(hdid_effects(fit, "event", controls = "never"), "`estimator = \"contrast\"`")
  expect_refusal(hdid_effects(fit, estimator = "contrast", reference = 0), "before adoption")
})

test_that("imputed data are pooled", {
  completed <- lapply(1:2, function(k) changed(rows, y = rows$y + k * rows$treated * (rows$year == 2005)))
  pooled <- fit_clinics(completed, effect = "exposure")
  for (estimator in c("model", "contrast")) {
    parts <- hdid_effects(pooled, "cohort", estimator, events = list(0, 1:3), total = TRUE)
    expect_equal(sum(parts$estimate), hdid_effects(pooled, estimator = estimator)$estimate * sum(rows$treated))
  }
})

test_that("a fit that 0.2.0 stored answers them too", {
  for (panel in readRDS(test_path("fixtures", "panels-v1.rds"))$panels) {
    cohorts <- quietly(hdid_effects(panel, "cohort", events = 0, average = "groups"))
    overall <- hdid_effects(panel, events = 0, average = "groups")
    expect_equal(weighted.mean(cohorts$estimate, cohorts$n_groups), overall$estimate, tolerance = 0.05)
    expect_equal(nrow(quietly(hdid_sensitivity(panel, 1, events = 0, restriction = "smooth"))$scenarios), 1)
  }
})
