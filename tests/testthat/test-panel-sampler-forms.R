# Short Gaussian panels have a dense form of the sampler, and all others the state-space form. They share the posterior.

skip_on_cran()

# Without the first period's gaps, which would rule the dense form out.
anchored <- function(design) {
  design$n[, 1] <- pmax(design$n[, 1], min(design$n[design$n > 0]))
  design
}

designs <- withr::with_seed(1, oracle_panel_designs())
designs <- lapply(designs[c("gaussian_flexible", "gaussian_constant", "one_row")], anchored)
designs$exposure <- withr::with_seed(1, oracle_panel_design(c(3, 6, 9, 9, rep(NA, 6)), 1:11, "exposure"))
# The controls lie far from the mean age, which ties its path to the periods' effects.
designs$confounded <- withr::with_seed(1, oracle_panel_design(c(2, 2, 3, 3, rep(NA, 6)), 1:4, covariates = TRUE))
designs$confounded$fixed[, "age"] <- designs$confounded$fixed[, "age"] + 6 * (1:10 <= 4)

for (name in names(designs)) {
  test_that(paste("both forms of the panel sampler agree:", name), {
    withr::local_seed(2)
    data <- draw_usable_panel(designs[[name]])$data
    draws <- function(dense_periods, seed, count = 40000) {
      # Only a covariate that is in has the update that the confounded design is for.
      method <- if (name == "confounded") "full" else "separate"
      oracle_panel_draws(oracle_panel_fit(data, count, method = method, seed = seed, dense_periods = dense_periods))
    }
    first <- draws(0, 1, 2000)
    expect_false(identical(draws(100, 1, 2000), first))
    expect_only_chance(quartile_differences(first, draws(0, 2), draws(100, 3)))
  })
}
