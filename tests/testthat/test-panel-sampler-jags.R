skip_on_cran()
skip_if_not_installed("rjags")

# JAGS mixes only where sampling error is about as large as the groups' drift. Calibration covers sharper data.
is_mild <- function(world) {
  sizes <- world$truth[c("tau_walk", "tau_passing", "tau_course", "tau_level")]
  jumps <- sum(world$truth[c("in_broken", "in_wild")], na.rm = TRUE)
  has_mild_events <- world$data$family == "gaussian" ||
    (world$truth[["untreated"]] > 0.15 && max(world$data$mean, na.rm = TRUE) < 1)
  of_clusters <- world$truth[startsWith(names(world$truth), "tau_cluster")]
  all(sizes < c(0.4, 0.4, 0.4, 0.8), of_clusters < 0.4) && jumps == 0 && has_mild_events &&
    !isTRUE(world$truth["tau_noise"] < 0.6)
}

designs <- withr::with_seed(1, oracle_panel_designs(sizes = c(2, 2, 3)))
mixing <- setdiff(names(designs), c("gaussian_exposure", "binomial_exposure", "one_row"))
for (name in designs_to_check(c("gaussian_traits", "poisson_trends", "parted_clusters"), mixing)) {
  test_that(paste("the panel sampler agrees with JAGS:", name), {
    withr::local_seed(2)
    data <- draw_usable_panel(designs[[name]], wanted = is_mild)$data
    reference <- panel_reference(jags_panel_draws(data, 4000), c(0.25, 0.75))
    expect_only_chance(panel_differences(reference, data, 10000))
  })
}
