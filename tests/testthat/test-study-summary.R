# Four replications of one method, with figures that are easy to work out. The last failed.
made_up_study <- function() {
  study <- quick_study(methods = "full", reps = 4)
  study$values[, 1, ] <- cbind(
    c(1.5, 0.2, 1.1, 1.9, 1.0, 0.5, 0.2, 0.0, NaN, NaN),
    c(0.5, 0.4, -0.2, 1.2, 0.8, 0.3, 0.4, 0.0, NaN, NaN),
    c(1.3, 0.3, 0.7, 1.9, 0.6, 0.1, 0.6, 0.3, NaN, NaN),
    NaN
  )
  study$failure[1, 4] <- "It broke."
  study
}

test_that("summary() gives each figure with its Monte Carlo error", {
  figures <- summary(made_up_study())
  each <- list(
    bias = c(0.5, -0.5, 0.3), mse = c(0.25, 0.25, 0.09), coverage = c(0, 1, 1), power = c(1, 0, 1),
    width = c(0.8, 1.4, 1.2), n_change = c(1.5, 1.1, 0.7), n_baseline = c(0.2, 0.4, 0.9)
  )
  expect_named(figures, c("method", names(each), paste0(names(each), "_mcse"), "reps", "failed", "collapsed"))
  for (measure in names(each)) {
    expect_equal(figures[[measure]], mean(each[[measure]]))
    expect_equal(figures[[paste0(measure, "_mcse")]], sd(each[[measure]]) / sqrt(3))
  }
  expect_equal(c(figures$reps, figures$failed), c(3, 1))
})

test_that("hdid_inclusion() averages each model's probabilities", {
  inclusion <- hdid_inclusion(made_up_study())
  expect_equal(
    inclusion[1:5],
    data.frame(method = "full", term = c("x1", "x2"), change = c(0.8, 0.3), baseline = c(0.4, 0.1), exposure = NA_real_)
  )
  expect_equal(inclusion$change_mcse, c(0.2, 0.2) / sqrt(3))
  expect_identical(is.na(hdid_inclusion(quick_study())$exposure), c(TRUE, TRUE, FALSE, FALSE))
})

test_that("several treatments get a row each, in every table", {
  study <- quick_study(design = hdid_design(effect = c(b = 5, a = -5)), methods = c("full", "double"))
  figures <- summary(study)
  expect_identical(paste(figures$method, figures$treatment), c("full b", "full a", "double b", "double a"))
  expect_lt(max(abs(figures$bias) / figures$bias_mcse), qt(1 - 1e-4, 11))
  long <- tidy(study)
  expect_named(long, c("method", "treatment", "measure", "estimate", "std.error"))
  expect_equal(long$estimate[long$measure == "mse"], figures$mse)
  expect_equal(long$std.error[long$measure == "width"], figures$width_mcse)
  expect_identical(long$treatment[long$measure == "mse"], figures$treatment)
  expect_equal(nrow(data.frame(study)), 2 * 2 * 12)
})

test_that("one replication, no covariates and no successes give tables, not errors", {
  study <- quick_study(design = update(failing_design(), groups = 30), reps = 1)
  expect_identical(summary(study)$bias_mcse, c(NA_real_, NA_real_))
  expect_equal(summary(study)$n_change, c(0, 0))
  expect_equal(dim(hdid_inclusion(study)), c(0, 8))
  study$failure[] <- "It broke."
  expect_identical(summary(study)$coverage, c(NA_real_, NA_real_))
  expect_output(print(study), "It broke")
})

test_that("every method is found from outside the package, and refuses unknown arguments", {
  study <- quick_study()
  for (read in list(print, summary, tidy, hdid_inclusion, as.data.frame, plot)) {
    expect_error(do.call(read, list(study, level = 0.9), envir = baseenv()), "argument `level`", class = "hdid_error")
  }
})
