skip_if_not_installed("survey")

# Each cell is a stratum with 6 units, whose shocks move all the outcomes.
survey_rows <- function(...) {
  rows <- patient_rows(...)
  withr::local_seed(3)
  rows$unit <- paste(rows$cell, rows$patient %% 6)
  rows$y <- rows$y + rnorm(nrow(rows))[match(rows$unit, rows$unit)]
  rows$cost <- exp(rows$y / 2)
  rows
}

survey_design <- function(rows = survey_rows(), ids = ~unit, strata = ~cell) {
  survey::svydesign(ids, strata = strata, weights = ~w, data = rows)
}

read_survey <- function(data, formula = y ~ 1, ...) {
  prepare_clinics(data, formula, treatment = "treated", ...)
}

variances_of <- function(cells) {
  c(cells$ss / (cells$n - 1) / cells$n)
}

# How many times the variance of each cell's mean is what the same rows would have with weights alone.
design_effects <- function(design, ...) {
  rows <- transform(model.frame(design), w = c(unlist(weights(design, "sampling"))))
  variances_of(read_survey(design, ...)$cells) / variances_of(read_survey(rows[rows$w > 0, ], weights = "w", ...)$cells)
}

test_that("the cells' means and variances are the survey package's, for every kind of design", {
  rows <- survey_rows(clinics = 6)
  rows$y[c(3, 50)] <- NA
  design <- survey_design(rows)
  totals <- c(nrow(rows), 61 * nrow(rows))
  designs <- list(
    design, subset(design, stage != "late"), survey::calibrate(design, ~age, totals),
    subset(survey::calibrate(design, ~age, totals), stage != "late"),
    survey::svydesign(~unit, strata = ~cell, weights = ~w, fpc = rep(12, nrow(rows)), data = rows)
  )
  found <- NULL
  original <- survey_cell_variances
  local_replacement("survey_cell_variances", function(...) found <<- original(...))
  for (design in designs) {
    cells <- read_survey(design)$cells
    reference <- survey::svyby(~y, ~ clinic + year, design, survey::svymean, na.rm = TRUE)
    expect_equal(c(cells$mean), reference$y)
    expect_equal(c(found), reference$se^2)
  }
  joint <- survey::svydesign(~1, fpc = ~ I(1 / (5 + w)), pps = survey::HR(), data = na.omit(rows))
  read_survey(joint)
  first <- survey::svyratio(~ I(y * (cell == 1)), ~ as.double(cell == 1), joint)
  expect_equal(found[[1]], survey::SE(first)[[1]]^2)
  # The jackknife of a total is the linearised variance, exactly.
  replicates <- survey::as.svrepdesign(designs[[1]])
  expect_equal(design_effects(replicates), design_effects(designs[[1]]))
  expect_equal(design_effects(subset(replicates, stage != "late")), design_effects(designs[[2]]))
})

test_that("a design with weights alone gives what `weights` does, in every family", {
  rows <- survey_rows()
  design <- survey_design(rows, ~1, NULL)
  formulas <- c(family_formulas, quasipoisson = cost ~ 1)
  for (family in names(formulas)) {
    cells <- function(...) read_survey(..., formula = formulas[[family]], family = family, casemix = ~age)$cells
    fields <- c("n", "mean", "ss", "trials")
    # The survey package multiplies by the rows over one less.
    expect_equal(cells(design)[fields], cells(rows, weights = "w")[fields], tolerance = 2 / nrow(rows))
  }
})

test_that("clustered events lose the precision that the survey package says", {
  rows <- transform(survey_rows(), event = as.double(y > 0.5))
  cells <- read_survey(survey_design(rows), event ~ 1, family = "binomial")$cells
  reference <- survey::svyby(~event, ~ clinic + year, survey_design(rows), survey::svymean)
  expect_equal(sum(cells$mean * (1 - cells$mean) / cells$n) / sum(reference$se^2), 1, tolerance = 0.1)
})

test_that("units that span cells give the contrast the variance that svyglm() does", {
  withr::local_seed(1)
  rows <- transform(patient_rows(size = 100), w = 1, y = rnorm(3200), place = patient %% 25 + 1)
  shocks <- array(rnorm(100), c(25, 2, 2))
  shock <- function(arm, year) shocks[cbind(rows$place, 1 + arm, 1 + (year > 2008))]
  # The first cancels from the contrast, the second does not, and the third lasts.
  for (added in list(shock(0, rows$year), shock(rows$arm, rows$year), shock(rows$arm, 2008))) {
    design <- survey_design(transform(rows, y = y + added), ~place, NULL)
    reference <- survey::SE(survey::svyglm(y ~ treated + factor(clinic) + factor(year), design))[["treated"]]
    expect_equal(sqrt(sum(variances_of(read_survey(design)$cells))) / 8 / reference, 1, tolerance = 0.03)
  }
})

test_that("a cell with one unit is not taken as exact", {
  rows <- survey_rows()
  by_clinic <- survey_design(rows, ~clinic, NULL)
  for (design in list(by_clinic, survey::as.svrepdesign(by_clinic))) {
    expect_equal(design_effects(design), rep(1, 32))
    expect_note(read_survey(design), "single_unit", count = 32)
  }
  mixed <- survey_design(transform(rows, unit = ifelse(clinic == 1, "one", unit)), strata = NULL)
  effects <- design_effects(mixed)
  expect_equal(effects[[1]], mean(effects), tolerance = 0.01)
  expect_note(read_survey(survey_design(transform(rows, state = clinic %% 4), ~state, NULL)), "groups_within_units")
  expect_note(read_survey(survey_design(transform(rows, unit = patient %% 4), strata = NULL)), "few_units")
})

test_that("both fitters take a design, keep none of it, and refit from it", {
  design <- survey_design(survey_rows(clinics = 8))
  for (fitter in c("hdid_fit", "hdid_panel")) {
    call <- call(fitter, y ~ age, quote(design), "clinic", "year", "treated", chains = 1, draws = 50, seed = 1)
    fit <- quietly(eval(call))
    expect_false(grepl("hdid_survey", rawToChar(serialize(fit, NULL, ascii = TRUE))))
    expect_equal(quietly(update(fit, y ~ 1))$data$cells, fit$data$cells)
    expect_gt(mean(variances_of(fit$data$cells) / variances_of(raw_cells(fit$data$cells))), 1.5)
  }
  fit <- fit_patients(y ~ age, design, draws = 50)
  expect_equal(predict(fit, design), predict(fit))
  expect_length(read_survey(list(design, update(design, y = y + age / 100)))$imputations, 2)
})

test_that("what a design cannot honour is refused", {
  rows <- survey_rows()
  design <- survey_design(rows)
  expect_refusal(read_survey(design, weights = "w"), "`weights`", "left out")
  expect_refusal(read_survey(design, id = "patient"), "`id`", "`ids`")
  expect_refusal(read_survey(survey_design(transform(rows, w = replace(w, 1, -1)))), "negative", "1 row")
  expect_refusal(read_survey(survey::twophase(list(~1, ~1), subset = ~rural, data = rows)), "two phases")
  lonely <- survey_design(transform(rows, unit = ifelse(cell == 1, "one", unit)))
  expect_refusal(read_survey(lonely), "only one PSU", "survey.lonely.psu")
  withr::local_options(survey.lonely.psu = "adjust")
  expect_note(read_survey(lonely), "single_unit", count = 1)
})
