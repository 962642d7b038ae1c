# The exposure model sees no outcome, so the two-period sampler, which shares none of its code, has the same posterior.

skip_on_cran()

for (link in c("linear", "probit")) {
  test_that(paste("a panel's exposure model is that of two periods:", link), {
    withr::local_seed(1)
    groups <- oracle_groups(40)
    onset <- if (link == "linear") c(NA, 4, 3, 2)[cut(groups$age + stats::rnorm(40, 0, 20), 4)] else 3
    design <- oracle_panel_design(ifelse(groups$treated == 1 | link == "linear", onset, NA), 1:4)
    data <- draw_oracle_panel(design)$data
    data$fixed <- stats::model.matrix(~ age + score + region, groups)[, -1]
    data$column_term <- c(1, 2, 3, 3)
    panel <- oracle_panel_fit(data, 20000, method = "double", prior = hdid_prior(), units = NULL)

    groups$treated <- rowMeans(data$treatment)
    rows <- transform(oracle_cells(groups), y = truth)
    two <- suppressMessages(hdid_fit(
      y ~ age + score + region, rows, "group", "period", "treated",
      method = "double", chains = 1, draws = 20000, seed = 1
    ))
    exposure <- function(fit) {
      draws <- oracle_draws(fit)
      oracle_moments(draws[, grepl("^(in_)?exposure\\[[^(]", colnames(draws))])
    }
    found <- list(exposure(panel), exposure(two))
    expect_length(found[[1]]$value, 11)
    expect_only_chance((found[[1]]$value - found[[2]]$value) / sqrt(found[[1]]$error^2 + found[[2]]$error^2))
  })
}

test_that("a term that the exposure model holds is in the outcome's model under double selection", {
  withr::local_seed(1)
  for (name in c("gaussian_flexible", "binomial_flexible")) {
    data <- draw_usable_panel(oracle_panel_designs()[[name]])$data
    inside <- function(method, model) {
      oracle_draws(oracle_panel_fit(data, 300, method = method))[, sprintf("in_%s[%d]", model, 1:3)]
    }
    expect_true(all(inside("double", "change") >= inside("double", "exposure")))
    expect_true(all(inside("sufficient", "change") <= inside("sufficient", "exposure")))
  }
})
