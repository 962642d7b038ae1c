# Effective draws per iteration on the paper's design: a count, so it is the same on any machine.

for (tau_change in c(1, 0.2)) {
  test_that(sprintf("an iteration gives 0.7 effective draws of the effect, and 0.25 of a tau of %s", tau_change), {
    data <- hdid_simulate(hdid_design(groups = 100, tau_change = tau_change), seed = 1)
    for (method in c("separate", "efficient")) {
      fit <- suppressMessages(hdid_fit(
        y ~ x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8, data, "group", "period", "treatment",
        method = method, draws = 10000, seed = 1, cores = 2
      ))
      effect <- fit$draws[, , "effect[treatment]"]
      expect_gt(posterior::ess_bulk(effect) / length(effect), 0.7, label = paste("ESS per iteration of", method))
      expect_gt(posterior::ess_bulk(fit$draws[, , "tau_change"]) / length(effect), 0.25, label = paste(method, "tau"))
    }
  })
}
