test_that("changes that vary far less than sampling implies suggest `id`", {
  matched <- paper_data(overlap = 1, correlation = 0.9, tau_change = 0.05)
  expect_warning(fit_paper(matched, formula = y ~ . - id), "name their column in `id`", class = "hdid_warning")
  expect_silent(fit_paper(matched, id = "id"))
  expect_silent(fit_paper(paper_data(tau_change = 0)))
})

test_that("a few groups that inflate the pooled variance are named, and not mistaken for matching", {
  data <- transform(paper_data(tau_change = 0.1), y = replace(y, c(1, 55), -999))
  expect_warning(
    expect_warning(fit <- fit_paper(data, method = "full"), class = "hdid_warning_uneven_spread"),
    class = "hdid_warning_missing_code"
  )
  expect_note(fit, "uneven_spread", "(1 and 3)", "-999")
  expect_false("possibly_matched" %in% fit$notes$kind)
})

test_that("a variance for each group warns of a skewed outcome, and of no symmetric one", {
  costs <- function(seed) {
    withr::local_seed(seed)
    rows <- expand.grid(patient = 1:50, group = 1:100, period = 0:1)
    rows$treatment <- rows$group %% 2
    transform(rows, y = (1000 + 500 * treatment * period) * stats::rlnorm(nrow(rows), -1.125, 1.5))
  }
  warns <- function(rows, prior) {
    "skewed_outcome" %in% suppressWarnings(fit_briefly(rows, formula = y ~ 1, prior = prior))$notes$kind
  }
  expect_gt(mean(vapply(1:20, function(seed) warns(costs(seed), prior_by_group()), NA)), 0.5)
  expect_false(warns(costs(1), hdid_prior()))
  uneven <- function(seed) {
    withr::local_seed(seed)
    transform(costs(seed), y = stats::rnorm(1e4, 0, exp(stats::rnorm(200))[group + 100 * period]))
  }
  expect_false(any(vapply(1:20, function(seed) warns(uneven(seed), prior_by_group()), NA)))
})
