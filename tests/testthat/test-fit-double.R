weak_design <- function(...) {
  hdid_design(change = c(0.3, 0, 0.3, 0, 1, 0, 1, 0), ...)
}

test_that("a driver of the treatment that is left out gets a second estimate, directly under the effect", {
  data <- paper_data(groups = 100)
  fit <- expect_silent(hdid_fit(y ~ ., data, "group", "period", "treatment", seed = 1))
  expect_note(fit, "possible_confounder", "`x2` and `x4`", "`method = \"double\"`", count = 2)
  for (printed in list(fit, summary(fit))) {
    lines <- utils::capture.output(printed)
    expect_match(lines[[3]], "treatment (per unit)", fixed = TRUE)
    expect_match(lines[[4]], "with x2 and x4 kept", fixed = TRUE)
  }
  expect_identical(tidy(fit, component = "double"), summary(fit)$double)
  expect_false("double" %in% tidy(fit)$component)
  for (other in list(fit_paper(data, method = "double"), fit_paper(paper_data(exposure = 0)))) {
    expect_false("possible_confounder" %in% other$notes$kind)
    expect_null(summary(other)$double)
  }
})

test_that("the second estimate agrees with the double method, in every kind of fit", {
  designs <- list(
    weak_design(), weak_design(groups = 150, treatment = "binary"), weak_design(effect = c(a = 1, b = -1)),
    weak_design(overlap = 0.7, correlation = 0.8), weak_design(family = "binomial", size = 60, effect = 0.2)
  )
  for (design in designs) {
    fit <- fit_briefly(
      hdid_simulate(design, seed = 1),
      formula = stats::reformulate(paste0("x", 1:8), "y"), treatment = design_treatments(design),
      family = design$family, id = if (design$overlap > 0) "id"
    )
    ours <- summary(fit, level = 0.9)$double
    long <- tidy(update(fit, method = "double", draws = 10000, warmup = 500), conf.level = 0.9, component = "effect")
    # The short run promises a Monte Carlo error under a tenth of the sd.
    errors <- unlist((ours[curve_columns] - long[curve_columns]) / (0.1 * long$std.error))
    expect_only_chance(errors, df = Inf)
  }
})

test_that("the second estimate covers where the first does not", {
  skip_on_cran()
  reps <- 300
  covers <- vapply(seq_len(reps), function(seed) {
    found <- summary(fit_briefly(hdid_simulate(weak_design(), seed), chains = 1, draws = 400, seed = seed))
    rows <- rbind(found$effects, if (is.null(found$double)) found$effects else found$double)
    rows$conf.low < 1 & rows$conf.high > 1
  }, logical(2))
  lowest <- 0.95 - 3 * sqrt(0.95 * 0.05 / reps)
  expect_lt(mean(covers[1, ]), lowest)
  expect_gt(mean(covers[2, ]), lowest)
})

test_that("a mixture's limits are its quantiles", {
  found <- describe_mixture(c(0, 100), c(1, 2), c(0.0125, 0.75))
  expect_equal(found, c(50, sqrt(2502.5), stats::qnorm(0.025), 100), tolerance = 1e-3)
})

test_that("dependence of the treatment is tested as lm() would, or one term at a time where they are many", {
  data <- paper_data()
  groups <- data[!duplicated(data$group), ]
  expected <- coef(summary(lm(treatment ~ . - y - group - period, groups)))[-1, "Pr(>|t|)"]
  expect_equal(exposure_p_values(fit_briefly(data)$data), unname(expected))

  few <- fit_briefly(data[data$group <= 14, ])$data
  expected <- apply(few$x, 2, function(x) cor.test(x, few$treatment)$p.value)
  expect_equal(exposure_p_values(few), unname(expected))
})

test_that("a term that the second estimate is said to keep is kept, whatever its prior", {
  data <- paper_data(exposure = 1, baseline = 0, change = 1)
  fit <- fit_paper(data, prior = hdid_prior(inclusion = 0))
  kept <- tidy(fit_paper(data, keep = ~x1), component = "effect")
  expect_lt(abs(summary(fit)$double$estimate - kept$estimate), kept$std.error / 2)
  expect_gt(abs(coef(fit)[["treatment"]] - kept$estimate), 2 * kept$std.error)
})
