test_that("every type draws without complaint, also with several treatments and with failures", {
  withr::local_pdf(NULL)
  studies <- list(
    quick_study(reps = 1), quick_study(design = hdid_design(effect = c(1, 2))),
    suppressWarnings(quick_study(design = update(failing_design(), exposure = 0, baseline = 0, change = 0), reps = 60))
  )
  for (study in studies) {
    for (type in c("performance", "estimates", "inclusion")) expect_silent(print(plot(study, type = type)))
  }
  expect_match(plot(studies[[3]])$labels$caption, "simulated.*failed")
})

test_that("the points are the summary's figures", {
  study <- quick_study()
  points <- ggplot2::layer_data(plot(study), 3)
  expect_equal(points$x[order(points$PANEL)], unlist(summary(study)[2:5], use.names = FALSE))
})

test_that("shares get Wilson's interval", {
  expect_equal(c(wilson_interval(0.9, 50)), c(prop.test(45, 50, correct = FALSE)$conf.int))
})

test_that("a plot of nothing is refused", {
  study <- quick_study(design = update(failing_design(), groups = 30))
  expect_error(plot(study, type = "inclusion"), "no covariates", class = "hdid_error")
  expect_error(plot(study, type = "estimate"), "Did you mean", class = "hdid_error")
  study$failure[] <- "It broke."
  expect_error(plot(study), "failed", class = "hdid_error")
})
