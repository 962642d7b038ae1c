test_that("individuals, summaries and adoption dates give the same draws", {
  rows <- panel_rows()
  fit <- fit_clinics(rows, y ~ age + beds)
  expect_equal(fit_clinics(clinic_summaries(rows), y ~ age + beds, n = "size", sd = "spread")$draws, fit$draws)
  by_date <- fit_clinics(rows, y ~ age + beds, treatment = NULL, adoption = "adopted")
  expect_identical(unname(by_date$draws), unname(fit$draws))
})

test_that("counts give the same draws as their individuals", {
  rows <- changed(panel_rows(), y = panel_rows()$y > 0.5)
  counts <- stats::aggregate(cbind(met = y, unmet = !y) ~ clinic + year + treated, rows, sum)
  fit <- fit_clinics(rows, family = "binomial")
  expect_identical(fit_clinics(counts, cbind(met, unmet) ~ 1, family = "binomial")$draws, fit$draws)
})

test_that("the draws do not depend on the rows' order, the groups' names or the cores", {
  rows <- panel_rows()[-(1:5), ]
  fit <- fit_clinics(rows, y ~ age + beds, id = "patient")
  other <- changed(rows, clinic = rev(letters)[rows$clinic])[rev(seq_len(nrow(rows))), ]
  renamed <- fit_clinics(other, y ~ age + beds, id = "patient", cores = 2)
  expect_equal(renamed$draws, fit$draws)
  expect_equal(rev(hdid_effects(renamed, "group")$estimate), hdid_effects(fit, "group")$estimate)
  expect_equal(rev(hdid_groups(renamed)$untreated_after), hdid_groups(fit)$untreated_after)
})

test_that("a change of units changes nothing but the units", {
  rows <- panel_rows()
  fit <- fit_clinics(rows, y ~ age + beds)
  rescaled <- fit_clinics(changed(rows, y = 1000 * rows$y + 5, beds = rows$beds / 10), y ~ age + beds)
  expect_equal(coef(rescaled), coef(fit) * c(1e3, 1e3, 1e4), tolerance = 1e-6)
})

test_that("a flexible effect moves by exactly what is added to the treated cells", {
  rows <- panel_rows()
  added <- fit_clinics(changed(rows, y = rows$y + 5 * rows$treated))
  expect_equal(coef(added), coef(fit_clinics(rows)) + 5, tolerance = 0.05 / 6)
})

test_that("a seed leaves R's generator alone, and without one set.seed() works", {
  withr::local_seed(3)
  before <- .Random.seed
  fit_clinics()
  expect_identical(.Random.seed, before)
  draws <- function() withr::with_seed(4, fit_clinics(seed = NULL)$draws)
  expect_identical(draws(), draws())
})

test_that("a fit is a plain list that does not grow with the individuals", {
  fit <- do.call(fit_clinics, list(panel_rows(), y ~ I(age - mean(age)) + area))
  holds_code <- function(x) {
    is.function(x) || is.environment(x) || typeof(x) == "externalptr" ||
      any(vapply(c(if (is.list(x) || is.call(x)) as.list(unclass(x)), attributes(x)), holds_code, NA))
  }
  expect_false(holds_code(fit))
  expect_identical(tidy(unserialize(serialize(fit, NULL))), tidy(fit))
  size <- function(size) length(serialize(fit_clinics(panel_rows(size = size))$data, NULL))
  expect_identical(size(40), size(4))
})

test_that("a later format is refused, and a panel is not taken for a fit of two periods", {
  fit <- fit_clinics()
  expect_error(print(replace(fit, "format_version", 99L)), "format version 99", class = "hdid_error_format")
  expect_refusal(hdid_placebo(fit_briefly()), "`hdid_panel()`")
})

test_that("the caller's data are unchanged", {
  skip_if_not_installed("data.table")
  rows <- data.table::as.data.table(panel_rows())
  copy <- data.table::copy(rows)
  fit_clinics(rows, y ~ age, treatment = NULL, adoption = "adopted")
  expect_identical(rows, copy)
})

test_that("arguments are checked, and an unknown one is an error", {
  expect_refusal(fit_clinics(randomized = TRUE), "Did you mean `randomised`?")
  expect_refusal(fit_clinics(treatment = NULL), "either `treatment` or `adoption`")
  expect_refusal(fit_clinics(adoption = "adopted"), "not both")
  expect_refusal(fit_clinics(treatment = c("treated", "beds")), "one column")
  expect_refusal(fit_clinics(treatment = NULL, adoption = "adoptd"), "`adoption` names", "`adopted`")
  expect_refusal(fit_clinics(treatment = NULL, adoption = "adopted", treated = 1), "`treated`")
  expect_refusal(fit_clinics(effect = "dynamic"), "\"exposure\"")
  expect_refusal(fit_clinics(anticipation = -1), "`anticipation`")
  expect_refusal(hdid_panel(y ~ 1, panel_rows(), "clinic"), "`period` must be given", "hdid_panel(")
})

test_that("what a panel cannot honour is refused", {
  expect_refusal(fit_clinics(sampler = "gibbs"), "only two periods")
  expect_refusal(fit_clinics(prior = hdid_prior_paper()), "`prior = hdid_prior()`")
  expect_refusal(fit_clinics(prior = hdid_prior(effect = c(0, 1))), "`effect = \"constant\"`")
  expect_refusal(fit_clinics(effect = "constant", prior = hdid_prior(effect = list(x = c(0, 1)))), "`x`")
  expect_refusal(fit_clinics(method = hdid_adjust(baseline = ~beds)), "`beds`", "baseline model")
})

test_that("panels past the limits are refused", {
  wide <- function(groups, periods) {
    rows <- max(groups, periods)
    data.frame(clinic = rep_len(1:groups, rows), year = rep_len(1:periods, rows), treated = 0, y = 1)
  }
  expect_refusal(fit_clinics(wide(4, 501)), "501 periods", "500")
  expect_refusal(fit_clinics(wide(4, 151), effect = "exposure"), "150")
  expect_refusal(fit_clinics(wide(20001, 3)), "20,001 groups", "`id`")
  expect_refusal(fit_clinics(wide(2000, 300)), "600,000 cells")
  expect_refusal(fit_clinics(formula = y ~ factor(age)), "`factor(age)`", "limit")
  expect_refusal(fit_clinics(draws = 1e9), "`draws`")
})

test_that("a prior on a constant effect is in the user's units", {
  fit <- fit_clinics(effect = "constant", prior = hdid_prior(effect = c(3, 0.001)))
  expect_equal(tidy(fit, component = "common")$estimate, 3, tolerance = 0.001)
})

test_that("the data contradict a constant effect only when it grows", {
  rows <- walk_rows(rep(c(3, 5, NA), 10))
  kinds <- function(y) fit_clinics(changed(rows, y = y), effect = "constant", draws = 500)$notes$kind
  expect_false("effect_not_constant" %in% kinds(rows$y + 5 * rows$treated))
  expect_true("effect_not_constant" %in% kinds(rows$y + ifelse(rows$treated == 1, 2 * rows$event, 0)))
})

test_that("a fit says what rests on the prior, and what of the prior it does not use", {
  rows <- panel_rows()
  none <- fit_clinics(changed(rows, y = rows$y > 0 & rows$treated == 0), family = "binomial")
  expect_note(none, "separation", "no events in the treated cells")
  wide <- cbind(rows, x = withr::with_seed(2, matrix(rnorm(12 * 11), 12))[rows$clinic, ])
  expect_note(fit_clinics(wide, reformulate(paste0("x.", 1:11), "y"), method = "full"), "saturated", "11 fixed")
  expect_note(fit_clinics(prior = hdid_prior(tau_spread = 0)), "unused_prior", "`tau_spread`")
})

test_that("short chains warn, and the check covers the indicators", {
  expect_warning(
    fit <- hdid_panel(y ~ beds, panel_rows(), "clinic", "year", "treated", draws = 20, seed = 1),
    class = "hdid_warning_convergence"
  )
  expect_true(all(c("effect[treated]", "tau_step", "in_change[beds]") %in% fit$diagnostics$variable))
})

test_that("individuals who are seen again are noticed, and `id` narrows the interval", {
  rows <- panel_rows(size = 10)
  rows$y <- rows$y + withr::with_seed(2, rnorm(120, sd = 6))[rows$patient + 10 * (rows$clinic - 1)]
  unmatched <- fit_clinics(rows)
  expect_note(unmatched, "possibly_matched", "`id`")
  matched <- fit_clinics(rows, id = "patient")
  expect_lt(tidy(matched)$std.error[[1]], tidy(unmatched)$std.error[[1]] / 2)
  expect_false("possibly_matched" %in% fit_clinics()$notes$kind)
})

test_that("the confounder in the simulated clinics is found, and adjusting for it recovers the truth", {
  fit <- fit_clinics(pcmh_years, ldl ~ rural + system_owned, treatment = "medical_home", draws = 500)
  expect_gt(hdid_inclusion(fit)$change[[1]], 0.9)
  expect_lt(hdid_inclusion(fit)$change[[2]], 0.5)
  effect <- tidy(fit)[1, ]
  expect_lt(abs(effect$estimate - attr(pcmh_years, "effects")[["ldl"]]), 3 * effect$std.error)
})

test_that("a draw so extreme that it sets the effect's sd gives a warning", {
  fit <- fit_clinics()
  expect_null(extreme_draws_note(fit))
  fit$draws[1, 1, 1] <- 1e4
  expect_text(extreme_draws_note(fit)$text, "extreme draws")
})
