test_that("failed fits are counted, explained and left out", {
  expect_warning(
    study <- quick_study(design = failing_design(), methods = "null", reps = 100),
    "no result from [0-9]+ of 100 fits", class = "hdid_warning_failed"
  )
  constant <- vapply(1:100, function(i) var(hdid_simulate(failing_design(), 1, replication = i)$treatment) == 0, NA)
  fits <- as.data.frame(study)
  expect_identical(!is.na(fits$failure), constant)
  expect_identical(is.na(fits$estimate), constant)
  figures <- summary(study)
  expect_equal(c(figures$failed, figures$reps), c(sum(constant), sum(!constant)))
  expect_equal(figures$bias, mean(fits$estimate[!constant]) - 1)
})

test_that("failures are printed with the way to their data", {
  study <- suppressWarnings(quick_study(design = failing_design(), methods = "null", reps = 100))
  first <- which(study$failure != "")[[1]]
  text <- gsub("\\s+", " ", paste(capture.output(print(study)), collapse = " "))
  expect_match(text, paste("no result from", sum(study$failure != ""), "of 100 fits"))
  expect_match(text, paste0("seed = 1, replication = ", first, ")"), fixed = TRUE)
})

test_that("a tau that collapses under the paper's prior is reported", {
  expect_warning(
    study <- quick_study(
      design = hdid_design(tau_change = 0), methods = "full", prior = hdid_prior_paper(), sampler = "gibbs",
      reps = 10, draws = 10000
    ),
    "collapsed", class = "hdid_warning_collapsed"
  )
  expect_gt(summary(study)$collapsed, 0)
})

test_that("a model with as many fixed coefficients as groups is reported", {
  expect_warning(
    study <- quick_study(design = hdid_design(groups = 10)), "of \"full\" has", class = "hdid_warning_saturated"
  )
  expect_output(print(study), "change model of \"full\"")
  expect_silent(quick_study(design = hdid_design(groups = 11)))
})
