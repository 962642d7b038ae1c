test_that("the coefficients are those of a regression with a level for each cell", {
  rows <- patient_rows()
  for (family in names(family_formulas)) {
    formula <- family_formulas[[family]]
    table <- prepare_clinics(rows, formula, family = family, casemix = ~ age * stage)$cells$casemix
    reference <- coef(summary(glm(update(formula, ~ . + cell + age * stage), family, rows)))[table$term, ]
    # A logit's are corrected for the cells' size, and held a little by their prior.
    shrinkage <- if (family == "binomial") 29 / 30 else 1
    tolerance <- c(gaussian = 1e-8, binomial = 0.02, poisson = 0.005)[[family]]
    expect_equal(table$estimate, unname(reference[, 1]) * shrinkage, tolerance = tolerance)
    expect_equal(table$std.error, unname(reference[, 2]), tolerance = if (family == "gaussian") 1e-8 else 0.05)
  }
})

test_that("cells are adjusted to the case mix of all individuals", {
  rows <- patient_rows()
  slope <- coef(lm(y ~ cell + age, rows))[["age"]]
  adjusted <- changed(rows, y = rows$y - slope * (rows$age - mean(rows$age)))
  expect_equal(prepare_clinics(rows, y ~ 1, casemix = ~age)$cells$mean, cell_table(adjusted, adjusted$y))
  expect_equal(
    prepare_clinics(rows, y ~ 1, casemix = ~age, id = "patient")$matched,
    prepare_clinics(adjusted, y ~ 1, id = "patient")$matched
  )
  model <- glm(event ~ 0 + cell + age, binomial, rows)
  standardised <- vapply(levels(rows$cell), function(level) {
    mean(predict(model, changed(rows, cell = level), type = "response"))
  }, 0)
  cells <- prepare_clinics(rows, event ~ 1, family = "binomial", casemix = ~age)$cells
  expect_equal(c(cells$mean), unname(standardised), tolerance = 0.01)
})

test_that("equivalent trials have nearly the likelihood of individuals whose risks differ", {
  shifts <- 1.5 * qnorm(ppoints(20))
  rows <- list(cell = rep(1L, 20), cells = 1, precision = 1)
  for (events in c(0, 1, 6, 20)) {
    wanted <- min(max(events, 0.5), 19.5)
    level <- uniroot(function(level) sum(plogis(level + shifts)) - wanted, c(-9, 9), tol = 1e-10)$root
    trials <- equivalent_trials(rows, plogis(level + shifts), events / 20, level)
    score <- function(level) trials$n * (trials$mean - plogis(level + trials$offset))
    for (near in level + c(-0.5, 0, 0.5)) {
      expect_lt(abs(score(near) - (events - sum(plogis(near + shifts)))), 0.02)
    }
  }
})

test_that("the effect and its error are lme4's, in every family", {
  skip_on_cran()
  skip_if_not_installed("lme4")
  rows <- patient_rows(clinics = 60)
  rows$after <- as.double(rows$year == 2017)
  for (family in names(family_formulas)) {
    formula <- family_formulas[[family]]
    ours <- effect_of(fit_patients(formula, rows, casemix = ~ age + stage, family = family, draws = 4000))
    mixed <- update(formula, ~ . + arm + after + treated + scale(age) + stage + (1 | clinic) + (0 + after | clinic))
    model <- suppressMessages(if (family == "gaussian") lme4::lmer(mixed, rows) else lme4::glmer(mixed, rows, family))
    reference <- coef(summary(model))["treated", ]
    expect_lt(abs(ours$estimate - reference[[1]]), 0.2 * reference[[2]])
    expect_equal(ours$std.error / reference[[2]], 1, tolerance = 0.1)
  }
})

test_that("the coefficients' error reaches the effect", {
  # Age hardly varies within cells and rises by 10 under treatment, so the effect is all but the slope times 10.
  for (fitter in c(hdid_fit, hdid_panel)) {
    rows <- patient_rows(clinics = 40, years = 2001:2002)
    rows$age <- 10 * rows$treated + withr::with_seed(2, rnorm(nrow(rows), 0, 0.1))
    for (family in c("gaussian", "poisson")) {
      formula <- family_formulas[[family]]
      fit <- fit_patients(formula, rows, casemix = ~age, family = family, draws = 3000, fitter = fitter)
      draws <- attr(hdid_effects(fit, scale = if (family == "poisson") "ratio"), "draws")
      error <- sd(if (family == "poisson") log(draws) else draws)
      expect_equal(error, 10 * tidy(fit, component = "casemix")$std.error, tolerance = 0.1)
    }
  }
})

test_that("counts that split a cell give the fit of their individuals", {
  rows <- patient_rows()
  counts <- aggregate(cbind(yes = event, no = 1 - event) ~ clinic + year + treated + stage, rows, sum)
  prepare <- function(...) prepare_clinics(..., family = "binomial", casemix = ~stage)$cells
  fields <- c("n", "mean", "trials", "mix", "casemix")
  expect_equal(fields_of(prepare(counts, cbind(yes, no) ~ 1), fields), fields_of(prepare(rows, event ~ 1), fields))
})

test_that("units, origins and the order of the rows do not matter", {
  rows <- patient_rows()
  moved <- changed(rows, age = 1e6 * (rows$age + 1e5))[withr::with_seed(1, sample(nrow(rows))), ]
  for (family in names(family_formulas)) {
    prepare <- function(rows) prepare_clinics(rows, family_formulas[[family]], family = family, casemix = ~ age + stage)
    fields <- c("n", "mean", "ss", "errors")
    expect_equal(fields_of(prepare(moved)$cells, fields), fields_of(prepare(rows)$cells, fields), tolerance = 1e-6)
  }
})

test_that("a category without events, and cells without events, are fitted", {
  rows <- patient_rows()
  rows[rows$stage == "early" | rows$clinic == 1, c("event", "count")] <- 0
  for (family in c("binomial", "poisson")) {
    fit <- fit_patients(family_formulas[[family]], rows, casemix = ~stage, family = family)
    expect_equal(fit$data$cells$mean[1, ], c(0, 0))
    expect_lt(effect_of(fit)$std.error, 0.6)
  }
})

test_that("rows without case mix are dropped and counted, and many give a warning", {
  rows <- patient_rows()
  gaps <- changed(rows, age = replace(rows$age, 1:3, NA), stage = replace(rows$stage, 40:41, c("", NA)))
  prepare <- function(rows) prepare_clinics(rows, y ~ 1, casemix = ~ poly(age, 2) + stage)
  expect_note(prepare(gaps), "missing_casemix", "`poly(age, 2)`", "`stage`", count = c(3, 2))
  expect_same_numbers(prepare(gaps), prepare(rows[-c(1:3, 40:41), ]))
  expect_note(prepare(changed(rows, age = replace(rows$age, rows$patient < 6, NA))), "much_missing_casemix", "160 of")
})

test_that("what cannot be case mix is refused or dropped by name", {
  rows <- changed(patient_rows(), born = patient_rows()$year - patient_rows()$age)
  prepare <- function(casemix, data = rows) prepare_clinics(data, y ~ 1, casemix = casemix)
  expect_refusal(prepare(~ age + rural), "`rural`", "does not vary within")
  expect_refusal(prepare(~ pre(age)), "`pre(age)`", "formula")
  expect_refusal(prepare(~ age + y), "The outcome")
  expect_refusal(prepare(~ age:treated), "The treatment")
  expect_refusal(prepare(~ age + age:on, changed(rows, on = rows$treated)), "`on`", "part of the effect")
  expect_refusal(prepare(~ I(age * (year > 2010))), "`year`", "part of the effect")
  expect_equal(prepare(~ I(year - born) + age:rural)$cells$casemix$term, c("I(year - born)", "age:ruralFALSE"))
  expect_refusal(prepare(~agee), "`agee`", "`age`")
  expect_refusal(prepare("age"), "one-sided formula")
  expect_refusal(prepare(~.), "cannot use `.`")
  expect_refusal(prepare(~ factor(age)), "limit is 200")
  expect_refusal(prepare(~age, rows[rows$patient <= 1 + (rows$clinic == 1), ]), "only 2 rows")
  expect_refusal(prepare(~age, changed(rows, age = replace(rows$age, 1, Inf))), "`age` is infinite")
  expect_note(prepare(~ age + born), "redundant_casemix", "`born`")
})

test_that("a covariate that explains much within cells is suggested as case mix", {
  rows <- patient_rows()
  expect_note(prepare_clinics(rows, y ~ age + stage + time), "casemix_candidate", "`casemix = ~ age`", count = 1)
  strong <- fit_patients(y ~ age, changed(rows, y = rows$y + rows$age))
  expect_equal(setdiff(strong$notes$kind, c("convergence", "possible_confounder")), "casemix_candidate")
  staged <- changed(rows, y = rows$y + 4 * (rows$stage == "middle"), stage = replace(rows$stage, 1:9, NA))
  expect_note(prepare_clinics(staged, y ~ stage + pre(time)), "casemix_candidate", "`casemix = ~ stage`")
  expect_note(prepare_panel(patient_rows(years = 2001:2004), y ~ age), "casemix_candidate", "`age` explains")
  expect_false("casemix_candidate" %in% prepare_clinics(rows, y ~ age + time, casemix = ~age)$notes$kind)
})

test_that("every verb reads a fit with case mix, which holds no individual's row", {
  sizes <- vapply(c(20, 200), function(size) {
    fit <- fit_patients(event ~ rural, patient_rows(size = size), casemix = ~ age + stage, family = "binomial")
    expect_length(quietly(read_every_way(fit)), 17)
    expect_equal(tidy(fit, component = "casemix")$term, c("age", "stagelate", "stagemiddle"))
    length(serialize(fit, NULL))
  }, 0)
  expect_equal(sizes[[2]], sizes[[1]], tolerance = 0.02)
})
