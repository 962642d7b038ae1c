test_that("summaries and diagnostics are those of the posterior package", {
  withr::local_seed(1)
  series <- function(size, memory) c(stats::filter(rnorm(size), memory, "recursive"))
  for (shape in list(c(1000, 4), c(501, 3), c(4000, 1))) {
    size <- prod(shape)
    variables <- cbind(
      series(size, 0), exp(series(size, 0.9)), series(size, -0.4), round(series(size, 0.5)),
      drifting = series(size, 0) + seq_len(size) / size * 5, spreading = series(size, 0) * seq_len(size)
    )
    fit <- list(draws = array(variables, c(shape, ncol(variables))))
    expected <- suppressWarnings(apply(fit$draws, 3, function(x) {
      limits <- quantile(x, c(0.05, 0.95), names = FALSE)
      c(mean(x), sd(x), limits, posterior::rhat(x), posterior::ess_bulk(x), posterior::ess_tail(x))
    }))
    ratios <- t(as.matrix(summarise_variables(fit, seq_len(ncol(variables)), 0.9, diagnose = TRUE))) / expected
    expect_lt(max(abs(ratios[1:4, ] - 1)), 1e-9)
    # Ties take the mean of their middle scores, not the score of their mean rank.
    expect_lt(max(abs(ratios[5:7, ] - 1)), 1e-4)
  }
})

test_that("constant or very short chains have no diagnostics", {
  for (draws in list(array(1, c(100, 2, 1)), array(c(1, 2, 4, 3), c(4, 1, 1)))) {
    found <- summarise_variables(list(draws = draws), 1, diagnose = TRUE)
    expect_identical(unlist(found[5:7], use.names = FALSE), rep(NA_real_, 3))
  }
})

test_that("an indicator's R-hat and effective size are those of the posterior package", {
  withr::local_seed(1)
  for (memory in c(0, 0.9, 0.9995)) {
    chains <- matrix(as.double(stats::filter(rnorm(8000), memory, "recursive") > 0.5), ncol = 4)
    found <- summarise_variables(list(draws = array(chains, c(2000, 4, 1))), 1, diagnose = TRUE)
    expect_equal(c(found$estimate, found$rhat), c(mean(chains), posterior::rhat_basic(chains)))
    expect_equal(c(found$ess_bulk, found$ess_tail), rep(posterior::ess_bulk(chains), 2), tolerance = 1e-4)
  }
})

test_that("an indicator that the chains disagree on is warned of, and counts as the smallest ESS", {
  fit <- fit_paper(method = "double")
  expect_false(any(grepl("in_exposure[x1]", fit$diagnostics$variable, fixed = TRUE)))
  fit$draws[, , "in_exposure[x1]"] <- rep(c(0, 1, 1, 1), each = 2000)
  fit$diagnostics <- diagnose_fit(fit, variables_of(fit, "tau"), 1)
  expect_text(convergence_note(fit)$text, "`in_exposure[x1]`")
  expect_lt(glance(fit)$ess_bulk, 10)
  expect_match(printed_text(fit), "smallest ESS [0-9] ")
})
