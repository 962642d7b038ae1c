# A method whose baseline follows the change model has no ordinary posterior, so another exact update can move its
# results. A warm-up too short to tune anything leaves the updates that define it.

skip_on_cran()

for (method in c("efficient", "sufficient")) {
  test_that(sprintf("what warm-up tunes does not move the %s method", method), {
    data <- hdid_simulate(hdid_design(), seed = 1)
    moments <- function(warmup) {
      fit <- suppressMessages(hdid_fit(
        y ~ ., data, "group", "period", "treatment",
        method = method, draws = 30000, warmup = warmup, seed = warmup, cores = 2
      ))
      draws <- fit$draws[-(1:500), , c("effect[treatment]", "tau_change", "tau_baseline", "in_baseline[x1]")]
      list(value = apply(draws, 3, mean), error = apply(draws, 3, posterior::mcse_mean))
    }
    plain <- moments(39)
    tuned <- moments(500)
    expect_only_chance((tuned$value - plain$value) / sqrt(tuned$error^2 + plain$error^2), label = method)
  })
}
