# The calls that the manual shows for packages that hdid does not suggest. Each test skips without its package.

# The value of each expression in a chunk of vignette("other-tools").
run_chunk <- function(label, ...) {
  lines <- readLines(test_path("..", "..", "vignettes", "other-tools.Rmd"))
  lines <- lines[-seq_len(grep(paste0("^```[{]r ", label, ","), lines))]
  code <- parse(text = lines[seq_len(match("```", lines) - 1)])
  suppressMessages(lapply(code, eval, list2env(list(...), parent = parent.frame())))
}

# Only point estimates and labels are compared, so a short run will do.
short_panel <- function(...) {
  suppressWarnings(hdid::hdid_panel(..., chains = 1, draws = 200, warmup = 100, cores = 1, seed = 1), "hdid_warning")
}

means <- stats::aggregate(ldl ~ clinic + year + adopted, FUN = mean, data = transform(
  hdid::pcmh_years,
  adopted = ifelse(is.na(adopted), 0, adopted)
))
panel <- short_panel(ldl ~ 1, means, "clinic", "year", adoption = "adopted")
contrast <- function(...) hdid::hdid_effects(panel, estimator = "contrast", average = "groups", ...)$estimate

test_that("did's example runs, and its aggregates are our contrasts", {
  skip_if_not_installed("did")
  expect_true(all(is.finite(run_chunk("did")[[4]]$att.egt)))
  theirs <- function(..., controls = "notyettreated") {
    did::aggte(suppressWarnings(did::att_gt(
      "ldl", "year", "clinic", "adopted",
      data = means, control_group = controls, base_period = "universal", bstrap = FALSE, cband = FALSE
    )), ...)
  }
  events <- function(...) with(theirs("dynamic", ...), att.egt[egt != -1])
  expect_equal(theirs("simple")$overall.att, contrast())
  expect_equal(theirs("simple", controls = "nevertreated")$overall.att, contrast(controls = "never"))
  expect_equal(theirs("simple", max_e = 2)$overall.att, contrast(events = 0:2))
  expect_equal(theirs("group")$att.egt, contrast("cohort"))
  expect_equal(theirs("calendar")$att.egt, contrast("period"))
  expect_equal(events(min_e = -3, max_e = 2), contrast("event", events = -3:2))
  expect_equal(events(min_e = 0, balance_e = 2), contrast("event", events = 0:2, balanced = TRUE))
})

test_that("fixest's example runs, and sunab() is our contrast with the never treated", {
  skip_if_not_installed("fixest")
  expect_named(coef(run_chunk("fixest")[[4]]), "ATT")
  rows <- transform(means, cohort = ifelse(adopted == 0, 10000, adopted))
  theirs <- function(model, agg = "period") unname(coef(summary(fixest::feols(model, rows), agg = agg)))
  model <- ldl ~ sunab(cohort, year) | clinic + year
  expect_equal(theirs(model), contrast("event", controls = "never"))
  expect_equal(theirs(model, "ATT"), contrast(controls = "never"))
  expect_equal(theirs(model, "cohort"), contrast("cohort", controls = "never"))
  expect_equal(
    theirs(ldl ~ sunab(cohort, year, ref.p = -2) | clinic + year), contrast("event", controls = "never", reference = -2)
  )
})

test_that("the stepped wedge's two calls run", {
  skip_if_not_installed("lme4")
  withr::local_seed(1)
  trial <- expand.grid(patient = 1:10, period = 1:5, cluster = 1:12)
  trial$treated <- as.numeric(trial$period > (trial$cluster - 1) %% 4 + 1)
  trial$y <- 3 * trial$treated + rep(rnorm(12), each = 50) + rep(rnorm(60, sd = 0.5), each = 10) + rnorm(600)
  fits <- run_chunk("wedge", trial = trial, hdid_panel = short_panel)
  expect_lt(abs(lme4::fixef(fits[[1]])[["treated"]] - coef(fits[[2]])[["treated"]]), sqrt(vcov(fits[[2]])[[1]]))
})

test_that("modelsummary lists each term once, with its credible interval and a few facts", {
  skip_if_not_installed("modelsummary")
  table_of <- function(...) modelsummary::modelsummary(..., output = "data.frame")
  fit <- suppressWarnings(hdid::hdid_fit(ldl ~ ivd, hdid::pcmh, "clinic", "year", "score", draws = 200, seed = 1))
  rows <- table_of(list(a = fit, b = panel), statistic = "conf.int")
  expect_identical(
    unique(rows$term), c("score", "(Intercept)", "ivd", "adopted", "Num.Obs.", "groups", "method", "periods")
  )
  expect_identical(rows$a[[2]], do.call(sprintf, c("[%.3f, %.3f]", as.list(confint(fit, "score")))))
  expect_identical(table_of(fit, gof_map = c("nobs", "n_groups"))$term[7:8], c("Num.Obs.", "n_groups"))
  events <- hdid::hdid_effects(panel, "event", events = 0:1)
  rows <- table_of(list(a = events), statistic = "conf.int")
  expect_identical(unique(rows$term), c("event = 0", "event = 1", "scale", "average"))
  expect_identical(rows$a[[2]], sprintf("[%.3f, %.3f]", events$conf.low[[1]], events$conf.high[[1]]))
})

test_that("modelsummary exponentiates log ratios, and is stopped from exponentiating anything else", {
  skip_if_not_installed("modelsummary")
  table_of <- function(...) modelsummary::modelsummary(..., output = "data.frame")
  expect_stopped <- function(...) expect_error(table_of(...), "not log ratios", class = "hdid_error")
  risks <- short_panel(
    at_goal ~ 1, hdid::pcmh_years, "clinic", "year",
    adoption = "adopted", family = "binomial", effect = "constant"
  )
  odds <- suppressWarnings(
    hdid::hdid_fit(at_goal ~ 1, hdid::pcmh, "clinic", "year", "score", family = "binomial", draws = 200, seed = 1)
  )
  expect_stopped(risks, exponentiate = TRUE)
  expect_stopped(list(odds, risks), exponentiate = c(FALSE, TRUE))
  expect_stopped(list(list(odds), list(risks)), exponentiate = TRUE, shape = "rbind")
  expect_stopped(odds, exponentiate = TRUE, component = "risk_difference")
  expect_stopped(hdid::hdid_effects(risks), exponentiate = TRUE)
  withr::with_options(list(modelsummary_exponentiate = TRUE), expect_stopped(risks))

  rows <- table_of(list(a = odds, b = risks), exponentiate = c(TRUE, FALSE))
  expect_identical(rows$a[rows$term == "score"][[1]], sprintf("%.3f", exp(coef(odds)[["score"]])))
  expect_identical(rows$b[rows$term == "adopted"][[1]], sprintf("%.3f", coef(risks)[["adopted"]]))
  ratio <- hdid::hdid_effects(risks, scale = "ratio")
  expect_stopped(ratio, exponentiate = TRUE)
  expect_identical(table_of(list(a = ratio))$a[[1]], sprintf("%.3f", ratio$estimate))
  logged <- hdid::hdid_effects(risks, scale = "log_odds_ratio")
  expect_identical(table_of(list(a = logged), exponentiate = TRUE)$a[[1]], sprintf("%.3f", exp(logged$estimate)))
})

test_that("broom.helpers, which makes gtsummary's rows, gets each term once with its credible interval", {
  skip_if_not_installed("broom.helpers")
  fit <- suppressWarnings(hdid::hdid_fit(ldl ~ ivd, hdid::pcmh, "clinic", "year", "score", draws = 200, seed = 1))
  rows <- suppressMessages(broom.helpers::tidy_plus_plus(fit, tidy_fun = hdid:::tidy_coefficients))
  expect_identical(sort(rows$term), sort(names(coef(fit))))
  expect_equal(cbind(rows$conf.low, rows$conf.high), unname(confint(fit, rows$term)))
})
