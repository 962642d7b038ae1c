modified_rows <- function() {
  rows <- patient_rows(clinics = 48)
  rows$beds <- 100 + 7 * (rows$clinic * 5) %% 23
  rows$y <- rows$y + rows$rural * (1 + 2 * rows$treated)
  rows[rows$rural | rows$patient <= 15, ]
}

test_that("the effects by level and their difference are those of a regression on the groups' changes", {
  rows <- modified_rows()[modified_rows()$patient <= 15, ]
  fit <- fit_patients(y ~ 1, rows, modifiers = ~rural, prior = hdid_prior(tau_spread = 0), draws = 5000)
  effects <- hdid_effects(fit, ~rural)
  groups <- data.frame(change = mean_change(rows, rows$y), arm = seq_len(48) %% 2 == 0, rural = seq_len(48) <= 24)
  reference <- coef(summary(lm(change ~ arm * rural, groups)))[c("armTRUE", "armTRUE:ruralTRUE"), ]
  difference <- attr(effects, "differences")
  expect_equal(effects$rural, c(FALSE, TRUE))
  expect_equal(difference$term, "TRUE vs FALSE")
  # Five Monte Carlo errors, at an effective sample of 2,500.
  expect_lt(max(abs(c(effects$estimate[[1]], difference$estimate) - reference[, 1]) / reference[, 2]), 0.1)
  expect_equal(difference$estimate, coef(fit)[["treated:centred(ruralTRUE)"]])
  expect_equal(c(difference$conf.low, difference$conf.high), c(confint(fit, "treated:centred(ruralTRUE)")))
  expect_output(print(effects), "Differences between the rows")
})

test_that("the overall effect is the mean over treated individuals, or over treated groups", {
  fit <- fit_patients(y ~ age, modified_rows(), modifiers = ~ rural + beds, method = "double")
  levels <- hdid_effects(fit, ~rural)$estimate
  expect_equal(effect_of(fit)$estimate, weighted.mean(levels, c(15, 30)))
  alike <- function(by) hdid_effects(fit, by, average = "groups")$estimate
  expect_equal(alike("overall"), mean(alike(~rural)))
  expect_equal(nrow(hdid_effects(fit, ~ I(beds > 150))), 2)
  expect_equal(hdid_inclusion(fit)$exposure[4:5], c(0, 0))
})

test_that("a risk difference uses each group's own effect", {
  rows <- patient_rows(clinics = 24, size = 2000)
  risk <- function(rural, on) plogis(-1 - rural + on * (0.2 + 2 * rural))
  rows$event <- withr::with_seed(1, rbinom(nrow(rows), 1, risk(rows$rural, rows$treated)))
  fit <- fit_patients(event ~ 1, rows, modifiers = ~rural, family = "binomial")
  found <- hdid_effects(fit, scale = "difference")
  expect_lt(abs(found$estimate - mean(risk(0:1, 1) - risk(0:1, 0))), 3 * found$std.error)
  ratios <- hdid_effects(fit, ~rural, scale = "ratio")
  expect_equal(log(ratios$estimate), hdid_effects(fit, ~rural)$estimate)
  expect_refusal(hdid_effects(fit, ~rural, scale = "difference"), "`scale`")
})

test_that("every verb reads a fit with modifiers", {
  rows <- modified_rows()
  wanted <- ~ rural + pre(age)
  fit <- quietly(hdid_fit(y ~ time, rows, "clinic", "year", "arm", modifiers = wanted, draws = 200, seed = 1))
  expect_length(quietly(read_every_way(fit)), 17)
  expect_equal(predict(fit, rows), fitted(fit))
  expect_equal(nrow(hdid_effects(fit, ~ pre(age))), 24)
  expect_equal(nrow(hdid_effects(fit, ~ pre(age) > 60)), 2)
  wanted <- ~beds
  expect_equal(quietly(update(fit, . ~ . + stage))$data$modifiers$terms, c("rural", "pre(age)"))
  simple <- fit_patients(y ~ 1, rows, modifiers = ~rural)
  two <- data.frame(clinic = rep(1:2, each = 2), year = c(2008, 2017), rural = TRUE, treated = c(0, 0, 0, 1))
  both <- predict(simple, two)
  expect_equal(unname(diff(both)), hdid_effects(simple, ~rural)$estimate[[2]])
})

test_that("a modifier that cannot be estimated, or was not fitted, is refused", {
  rows <- modified_rows()
  prepare <- function(modifiers, data = rows, ...) prepare_clinics(data, y ~ 1, modifiers = modifiers, ...)
  expect_refusal(prepare(~stage), "`stage` varies within groups", "`pre(stage)`")
  expect_refusal(prepare(~rural, changed(rows, rural = 1)), "same in every group")
  expect_refusal(prepare(~rural, changed(rows, rural = rows$clinic %in% c(1, 3))), "both treated and untreated")
  expect_refusal(prepare(~rural, changed(rows, rural = rows$clinic %in% c(2, 4))), "both treated and untreated")
  expect_refusal(prepare(~rural, treatment = c("treated", "beds")), "one treatment")
  fit <- fit_patients(y ~ beds, rows, modifiers = ~rural)
  expect_refusal(hdid_effects(fit, ~beds), "`beds`", "not among the fit's modifiers")
  expect_refusal(hdid_effects(fit, ~ I(beds > 150 & rural)), "`beds`")
  expect_refusal(hdid_effects(fit, "event"), "formula of the modifiers")
  expect_refusal(hdid_effects(fit_patients(), ~rural), "`modifiers")
})

test_that("an imputed modifier's effects are the mean of each imputation's", {
  rows <- modified_rows()
  tables <- lapply(0:2, function(k) changed(rows, rural = xor(rows$rural, rows$clinic %% 6 == 2 * k) + 0))
  # The wrongly imputed clinics' sizes still show their effects, which is rightly warned of.
  by_level <- function(data) {
    fit <- fit_patients(y ~ 1, data, modifiers = ~rural, draws = 2000)
    suppressWarnings(hdid_effects(fit, ~rural), "hdid_warning_effect_by_size")
  }
  pooled <- by_level(tables)
  expect_equal(pooled$rural, 0:1)
  each <- vapply(tables, function(data) by_level(data)$estimate, numeric(2))
  expect_lt(max(abs(pooled$estimate - rowMeans(each)) / pooled$std.error), 0.1)
})
