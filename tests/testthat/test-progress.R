test_that("the bar follows the fraction done, and is absent unless asked for", {
  expect_null(with_progress(FALSE, "Sampling", identity))
  withr::local_options(cli.progress_show_after = 0, cli.progress_handlers_only = "logger")
  log <- utils::capture.output(with_progress(TRUE, "Sampling", function(progress) {
    for (fraction in c(0.25, 0.5)) {
      progress(fraction)
      cli::cli_progress_update(inc = 0, force = TRUE, .envir = parent.frame())
    }
  }))
  expect_text(paste(log, collapse = " "), "250/1000", "500/1000", "terminated")
})

test_that("a progress bar does not change the draws", {
  expect_identical(fit_briefly(progress = TRUE, thin = 300)$draws, fit_briefly(progress = FALSE, thin = 300)$draws)
})
