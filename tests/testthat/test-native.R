test_that("a panic in Rust becomes an error", {
  expect_error(native_cell_summaries(c(1, 2), c(1L, 5L), 2), "out of bounds", class = "hdid_error_internal")
  expect_equal(native_cell_summaries(c(1, 2), c(1L, 1L), 1)$mean, 1.5)
})

test_that("the text of an error from Rust is never read as a format", {
  design <- design_spec(hdid_design())
  prior <- resolve_prior(hdid_prior(), "treatment")
  settings <- list(sampler = "5% significance %s%n {x}", draws = 10, warmup = 0, seed = 1)
  expect_error(
    native_study(design, list(), prior, settings, 1L, 1), "5% significance %s%n {x}",
    fixed = TRUE, class = "hdid_error_internal"
  )
})

test_that("data that double precision cannot carry are an error, not a number", {
  data <- transform(paper_data(), x1 = x1 + 1e8, x2 = x2 + 1e8)
  expect_refusal(fit_paper(data, method = "full", prior = hdid_prior_paper()), "hdid_prior()")
  expect_s3_class(fit_paper(data, method = "full"), "hdid_fit")
})

test_that("every call into Rust survives gctorture()", {
  skip_on_cran()
  design <- hdid_design(groups = 8, size = 3, exposure = 1, baseline = 1, change = 1, overlap = 0.5)
  fit <- fit_briefly(hdid_simulate(design, seed = 1), id = "id")
  spec <- design_spec(design)
  data <- sampler_data(fit$data, 1:8)
  rules <- resolve_method(as_method("full"), fit$data$terms, fit$prior)
  prior <- resolve_prior(fit$prior, "treatment")
  settings <- c(fit$settings, list(group_probabilities = 0.5, variables = parameter_table(fit$data, rules, fit$prior)))
  calls <- function() {
    list(
      native_fit(data, rules, prior, settings, list(label = "draws"), 2),
      native_summarise(fit$draws, 1:2, 0.5, TRUE), native_cell_summaries(c(1, 2, NA), c(1L, 2L, 2L), 3),
      native_simulate(spec, 1, 1), native_study(spec, list(rules), prior, settings, 1:2, 2),
      native_bias(spec, rules, 1, 1:2), native_tau_scores(1:3)
    )
  }
  # Twice, so that R has compiled the functions before the collector runs at every allocation.
  expected <- replicate(2, calls(), simplify = FALSE)[[2]]
  withr::defer(gctorture(FALSE))
  gctorture(TRUE)
  tortured <- calls()
  gctorture(FALSE)
  expect_identical(tortured, expected)
})

# As callr::r_bg(). A shell starts its background jobs with SIGINT ignored, their children inherit that, and R 4.6
# then goes on ignoring it. A shell script cannot undo this, but Perl can.
start_interruptible <- function(..., home = parent.frame(2)) {
  launcher <- withr::local_tempfile(.local_envir = home)
  writeLines(c("#!/usr/bin/env perl", "$SIG{INT} = 'DEFAULT';", "exec \"$ENV{R_HOME}/bin/R\", @ARGV;"), launcher)
  Sys.chmod(launcher, "700")
  callr::r_bg(..., arch = launcher)
}

test_that("an interrupt stops a fit, reaches R's handlers and leaves the package usable", {
  skip_on_cran()
  skip_on_os("windows")
  skip_if(Sys.which("perl") == "", "Perl is not installed")
  for (progress in c(FALSE, TRUE)) {
    started <- withr::local_tempfile()
    process <- in_new_process(start = start_interruptible, function(started, progress) {
      data <- hdid_simulate(hdid_design(), seed = 1)
      fit <- function(...) hdid_fit(y ~ 1, data, "group", "period", "treatment", ...)
      fit()
      # Hours of sampling, unless it is stopped.
      stopped <- tryCatch(
        {
          file.create(started)
          fit(thin = 1e6, progress = progress)
        },
        interrupt = function(condition) "interrupted"
      )
      list(stopped, class(fit())[[1]])
    }, started, progress)
    withr::defer(process$kill())
    while (process$is_alive() && !file.exists(started)) Sys.sleep(0.05)
    Sys.sleep(0.5)
    process$interrupt()
    process$wait(60000)
    expect_identical(process$get_result(), list("interrupted", "hdid_fit"))
  }
})

test_that("R's failure to allocate the draws is R's own error, and leaves the package usable", {
  skip_on_cran()
  found <- in_new_process(function() {
    data <- hdid_simulate(hdid_design(), seed = 1)
    fit <- function(...) suppressMessages(hdid_fit(y ~ ., data, "group", "period", "treatment", seed = 1, ...))
    before <- fit()$draws
    mem.maxVSize(400)
    errors <- replicate(3, tryCatch(fit(draws = 1e6), error = conditionMessage))
    list(errors = errors, same = identical(fit()$draws, before))
  })
  expect_match(found$errors, "memory")
  expect_true(found$same)
})

test_that("running out of memory in a session's first call to Rust leaves the package usable", {
  skip_on_cran()
  # The time limit turns a hang into a failure.
  found <- in_new_process(start = function(...) callr::r(..., timeout = 300), function() {
    deviates <- asNamespace("hdid")$native_deviates
    invisible(eapply(asNamespace("hdid"), force))
    compiler::enableJIT(0)
    mem.maxVSize(200)
    hog <- list()
    for (size in c(2e6, 2e5, 3e4)) try(repeat hog[[length(hog) + 1]] <- numeric(size), silent = TRUE)
    hog[length(hog) - 0:1] <- NULL
    small <- tryCatch(deviates(3, 1, 1), error = conditionMessage)
    large <- tryCatch(deviates(1e6, 1, 1), error = conditionMessage)
    rm(hog)
    mem.maxVSize(Inf)
    list(small = small, large = large, later = deviates(3, 1, 1))
  })
  expect_identical(found$small, native_deviates(3, 1, 1))
  expect_match(found$large, "memory")
  expect_identical(found$later, found$small)
})

test_that("a condition from the progress function stops the threads and arrives as it was raised", {
  job <- study_job(plan_study(hdid_design(), "full", hdid_prior(), "collapsed", 20, 2e9, 1))
  run <- function(progress) native_study(job$spec, job$methods, job$prior, job$settings, 1:2, 2, progress)
  expect_error(run(function(fraction) rlang::abort("5% done", class = "mine")), "5% done", class = "mine")
  # It may itself call Rust.
  expect_error(run(function(fraction) stop(native_cell_summaries(c(1, 2), c(1L, 1L), 1)$mean)), "1.5")
})

test_that("a time limit during sampling is R's own error, which try() catches", {
  skip_on_cran()
  found <- in_new_process(function() {
    data <- hdid_simulate(hdid_design(), seed = 1)
    fit <- function(...) hdid_fit(y ~ 1, data, "group", "period", "treatment", ...)
    fit()
    options(cli.progress_show_after = 0.9)
    limited <- function(code) {
      setTimeLimit(elapsed = 1, transient = TRUE)
      on.exit(setTimeLimit())
      conditionMessage(attr(try(code, silent = TRUE), "condition"))
    }
    # Each would run for hours.
    c(
      limited(fit(thin = 1e6)), limited(fit(thin = 1e6, progress = TRUE)),
      limited(hdid_study(hdid_design(), warmup = 1e9)), class(fit())[[1]]
    )
  })
  expect_identical(found, c(rep("reached elapsed time limit", 3), "hdid_fit"))
})
