test_that("each method's result is that of fitting it directly", {
  comparison <- hdid_compare(reading_fit(), c("efficient", "full", "null"), level = 0.9)
  expect_identical(comparison$fits$full$draws, reading_fit("full")$draws)
  expect_identical(comparison$effects$method, c("efficient", "full", "null"))
  expect_equal(comparison$effects[2, -1], tidy(reading_fit("full"), conf.level = 0.9)[1, ], ignore_attr = TRUE)
  expect_identical(tidy(comparison), comparison$effects)
  expect_identical(unique(tidy(comparison, component = "tau")$term), c("tau_change", "tau_baseline"))
  expect_named(hdid_inclusion(comparison), c("method", "term", "change", "baseline", "exposure"))
})

test_that("every kind of fit is compared and printed", {
  skip_on_cran()
  for (kind in reading_kinds) {
    fit <- reading_fit(kind)
    text <- printed_text(hdid_compare(fit, list("double", "{mine} 100%" = hdid_rule(c(0.5, 0.9), c(0.1, 0.9)))))
    expect_text(text, "double", "{mine} 100%", fit$data$outcome, fit$data$treatment_coding$name, fit$inclusion$term)
  }
  expect_text(printed_text(hdid_compare(reading_fit("binomial"), "full")), "Odds ratio: arm", "risk difference: arm")
})

test_that("all seven methods are compared by default", {
  expect_setequal(
    names(hdid_compare(reading_fit())$fits),
    c("separate", "shared", "sufficient", "efficient", "double", "full", "null")
  )
})

test_that("bad arguments are refused", {
  expect_error(hdid_compare(reading_fit(), "eficient"), "efficient", class = "hdid_error")
  expect_error(hdid_compare(reading_data()), "hdid_fit", class = "hdid_error")
})

test_that("assumptions stand side by side, alone or crossed with methods", {
  data <- hdid_simulate(chosen_design(exposure = 0, baseline = 0, change = 0.1), seed = 1)
  fit <- suppressWarnings(fit_paper(data, draws = 1000))
  comparison <- expect_silent(hdid_compare(fit, assignments = c("traits", "outcomes")))
  expect_identical(comparison$fits$traits$draws, fit$draws)
  expect_identical(comparison$fits$outcomes$draws, fit_paper(data, draws = 1000, assignment = "outcomes")$draws)
  expect_identical(tidy(comparison)[1:2], data.frame(method = "efficient", assignment = c("traits", "outcomes")))
  expect_text(printed_text(comparison), "Assignment", "outcomes")
  crossed <- hdid_compare(fit, c("null", "full"), assignments = c("outcomes", "traits"))
  expect_named(crossed$intervals, c("term", "null, outcomes", "null, traits", "full, outcomes", "full, traits"))
  expect_identical(crossed$fits[["full, outcomes"]]$data$assignment, "outcomes")
  expect_identical(crossed$fits[["full, outcomes"]]$method$name, "full")
  for (type in c("effect", "inclusion")) expect_text(drawn_text(plot(crossed, type)), "full, outcomes")
  expect_refusal(hdid_compare(fit, assignments = "unknown"), "\"traits\" or \"outcomes\"")
  expect_refusal(hdid_compare(fit, assignments = c("traits", "traits")), "`assignments`", "once")
})

test_that("a panel's three assumptions stand side by side", {
  data <- hdid_simulate(chosen_design(groups = 20, periods = 4, adoption = c(3, NA), treated_share = NULL), seed = 1)
  fit_under <- function(...) {
    suppressWarnings(hdid_panel(y ~ 1, data, "group", "period", "treatment", ..., chains = 1, draws = 100, seed = 1))
  }
  comparison <- suppressWarnings(hdid_compare(fit_under(), assignments = c("unknown", "outcomes", "traits")))
  expect_identical(comparison$fits$outcomes$draws, fit_under(assignment = "outcomes")$draws)
  expect_identical(comparison$effects$assignment, c("unknown", "outcomes", "traits"))
  expect_text(drawn_text(plot(comparison)), "unknown", "traits")
})
