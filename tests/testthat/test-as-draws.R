test_that("every format holds the fit's draws, chain by chain", {
  fit <- reading_fit("odd")
  effect <- paste0("effect[", odd_names[["dose"]], "]")
  formats <- list(
    posterior::as_draws, posterior::as_draws_array, posterior::as_draws_df,
    posterior::as_draws_matrix, posterior::as_draws_list
  )
  for (convert in formats) {
    draws <- convert(fit)
    expect_identical(posterior::variables(draws), fit$parameters$variable)
    expect_equal(posterior::nchains(draws), 4)
    expect_identical(c(posterior::as_draws_array(draws)[, , effect]), draws_named(fit, effect))
  }
})

test_that("variables have their documented names", {
  draws <- posterior::as_draws(reading_fit("several"))
  expected <- c(
    "effect[dose]", "change[x1]", "baseline[x1]", "exposure[arm,x1]", "in_change[x1]", "in_baseline[x1]",
    "in_exposure[x1]", "tau_change", "tau_baseline"
  )
  expect_identical(setdiff(expected, posterior::variables(draws)), character())
})

test_that("random variables keep names with commas and brackets, and their chains", {
  fit <- reading_fit("odd")
  draws <- posterior::as_draws_rvars(fit)
  expect_equal(mean(draws$change)[odd_names[c("x1", "x2")]], coef(fit)[odd_names[c("x1", "x2")]])
  expect_equal(posterior::rhat(draws$tau_change), posterior::rhat(matrix(draws_named(fit, "tau_change"), ncol = 4)))
})

test_that("bayesplot draws them", {
  skip_if_not_installed("bayesplot")
  fit <- reading_fit("odd")
  effect <- paste0("effect[", odd_names[["dose"]], "]")
  intervals <- bayesplot::mcmc_intervals_data(posterior::as_draws_df(fit), pars = effect)
  expect_equal(intervals$m, median(draws_named(fit, effect)))
  expect_text(drawn_text(bayesplot::mcmc_trace(fit, pars = effect)), effect)
})

test_that("no format ignores an argument", {
  for (format in c("array", "df", "matrix", "list")) {
    convert <- getExportedValue("posterior", paste0("as_draws_", format))
    expect_error(convert(reading_fit(), variable = "tau_change"), "subset_draws", class = "hdid_error")
  }
})
