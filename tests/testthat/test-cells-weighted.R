test_that("weighted means are those of the survey package, and so on average are their variances", {
  skip_if_not_installed("survey")
  rows <- patient_rows(clinics = 40, size = 60)
  # The outcome varies most where the weights are least, which Kish's formula alone would miss.
  rows$y <- rows$y / rows$w
  design <- survey::svydesign(~1, weights = ~w, data = rows)
  for (outcome in c("y", "event")) {
    family <- if (outcome == "y") gaussian_family() else binomial_family()
    cells <- prepare_clinics(rows, reformulate("1", outcome), family = family$name, weights = "w")$cells
    reference <- survey::svyby(reformulate(outcome), ~ clinic + year, design, survey::svymean)
    expect_equal(c(cells$mean), reference[[outcome]])
    variances <- if (family$has_variance) cells$ss / (cells$n - 1) / cells$n else family$variance(cells$mean) / cells$n
    # The reference has no correction for small cells, which is about two in the effective size of 42.
    expect_equal(mean(variances) / mean(reference$se^2), 1, tolerance = 0.06)
  }
})

test_that("the scale of the weights changes nothing, and equal weights give the plain cells", {
  rows <- patient_rows()
  for (family in names(family_formulas)) {
    formula <- update(family_formulas[[family]], ~ . + age)
    prepare <- function(rows, ...) prepare_clinics(rows, formula, family = family, ...)
    for (scale in c(1e-200, 3, 1e200)) {
      expect_same_numbers(prepare(changed(rows, w = scale * rows$w), weights = "w"), prepare(rows, weights = "w"))
    }
    expect_same_numbers(prepare(changed(rows, w = 7), weights = "w"), prepare(rows))
  }
})

test_that("covariates are weighted as the outcome is, in a fit and in its predictions", {
  rows <- patient_rows()
  fit <- fit_patients(y ~ age + stage, rows, weights = "w", casemix = ~age)
  means <- cell_table(rows, rows$w * rows$age) / cell_table(rows, rows$w)
  expect_equal(unname(fit$data$x[, "age"]), change_in(means))
  expect_equal(predict(fit, rows), fitted(fit))
  expect_equal(predict(fit, rows[names(rows) != "y"]), fitted(fit))
  expect_message(predict(fit, rows[names(rows) != "w"]), "no `w`")
  expect_equal(nobs(fit), nrow(rows))
  expect_equal(hdid_groups(fit)$n_after, rep(30, 16))
  expect_output(print(fit), "weighted\\s+by\\s+w")
})

test_that("bad weights are refused, and zero or missing ones are counted", {
  rows <- patient_rows()
  prepare <- function(w) prepare_clinics(changed(rows, w = w), y ~ 1, weights = "w")
  expect_refusal(prepare(replace(rows$w, 3, -2)), "`w`", "-2", "zero or more")
  expect_refusal(prepare(replace(rows$w, 3, Inf)), "`w`", "Inf")
  expect_refusal(prepare(rows$stage), "`w`", "must be numbers")
  expect_refusal(prepare(0), "`w` is zero in every row")
  expect_refusal(prepare_clinics(rows, y ~ 1, weights = rows$w), "`weights`", "name of one column")
  gaps <- prepare(replace(rows$w, 1:5, c(0, 0, NA, NA, NA)))
  expect_note(gaps, "zero_weight", "`w`", count = 2)
  expect_note(gaps, "missing_weight", "`w`", count = 3)
  expect_same_numbers(gaps, prepare_clinics(rows[-(1:5), ], y ~ 1, weights = "w"))
  expect_note(prepare(rows$clinic), "group_weights", "do not change the effect", "hdid_panel()")
  twice <- prepare_clinics(changed(rows, w = 9 * rows$time), family_formulas$poisson, family = "poisson", weights = "w")
  expect_note(twice, "weights_as_sizes", "leave out `weights`")
})

test_that("a panel averages its treated cells by their total weight", {
  rows <- patient_rows(years = 2001:2004)
  rows$w <- rows$w * rows$clinic^2
  fit <- fit_patients(y ~ 1, rows, weights = "w", fitter = hdid_panel)
  groups <- hdid_effects(fit, "group")
  mass <- tapply(rows$w * rows$treated, rows$clinic, sum)[groups$group]
  expect_equal(effect_of(fit)$estimate, weighted.mean(groups$estimate, mass))
  alike <- function(by) hdid_effects(fit, by, average = "groups")$estimate
  expect_equal(alike("overall"), mean(alike("group")))
  expect_equal(nobs(fit), nrow(rows))
})

test_that("update() sees weights, times and case mix that have changed", {
  for (fitter in c("hdid_fit", "hdid_panel")) {
    given <- patient_rows()
    rows <- given
    fit <- quietly(eval(bquote(.(as.name(fitter))(
      count ~ offset(log(time)), rows, "clinic", "year", "treated",
      weights = "w", casemix = ~age, family = "poisson", draws = 50, seed = 1
    ))))
    rows <- given[rev(seq_len(nrow(given))), ]
    updated <- quietly(update(fit, . ~ . + rural))
    expect_equal(updated$data$cells$mean, fit$data$cells$mean)
    for (column in c("w", "time", "age")) {
      rows <- replace(given, column, list(rev(given[[column]])))
      expect_refusal(update(fit, . ~ . + rural), "weights, offset or case mix differ")
    }
  }
})
