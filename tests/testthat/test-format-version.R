# The fixtures were written by tools/make-fixtures.R when their format was new, and are never written again.
read_fixture <- function(name) {
  readRDS(test_path("fixtures", paste0(name, ".rds")))
}

for (version in 1:3) {
  test_that(paste("fits of format version", version, "open whole"), {
    stored <- read_fixture(paste0("fits-v", version))
    for (name in names(stored$fits)) {
      fit <- stored$fits[[name]]
      expect_identical(fit$format_version, version)
      expect_equal(coef(fit), stored$coefficients[[name]])
      expect_equal(hdid_groups(fit)[names(stored$groups[[name]])], stored$groups[[name]])
      expect_no_error(quietly(read_every_way(fit)))
      if (is.null(fit$data$imputations)) expect_equal(predict(fit, stored$data[[name]]), predict(fit))
    }
  })
}

test_that("panels of format version 1 open whole", {
  stored <- read_fixture("panels-v1")
  for (name in names(stored$panels)) {
    panel <- stored$panels[[name]]
    expect_identical(panel$format_version, 1L)
    expect_equal(hdid_effects(panel, "event")[names(stored$events[[name]])], stored$events[[name]])
    expect_text(printed_text(summary(panel)), "severity")
    expect_text(drawn_text(plot(panel, "paths")), "observed")
    refit <- quietly(update(panel, method = "null"))$data
    expect_equal(refit, c(panel$data, list(assignment = "traits", trends = FALSE)))
  }
})

test_that("panels of format version 2 open whole", {
  stored <- read_fixture("panels-v2")
  for (name in names(stored$panels)) {
    panel <- stored$panels[[name]]
    expect_identical(panel$format_version, 2L)
    expect_equal(as.data.frame(hdid_effects(panel, "event")), stored$events[[name]])
    expect_text(printed_text(summary(panel)), "severity")
    expect_text(drawn_text(plot(panel, "paths")), "observed")
    expect_equal(quietly(update(panel, method = "null"))$data, panel$data)
  }
})

test_that("a fit of format version 1 has the problem that its data give today", {
  stored <- read_fixture("fits-v1")
  for (name in names(stored$fits)) {
    old <- check_fit(stored$fits[[name]])
    now <- suppressMessages(suppressWarnings(update(old, data = stored$data[[name]])))
    expect_equal(fields_of(old$data, setdiff(names(now$data), "recipe")), now$data[names(now$data) != "recipe"])
  }
})

test_that("a fit, prior or study of version 0.1.0 keeps its own model", {
  stored <- read_fixture("fits-v1")
  model <- function(fit) fit$prior[names(first_release_model)]
  for (name in names(stored$fits)) {
    old <- stored$fits[[name]]
    refits <- suppressWarnings(suppressMessages(list(
      update(old, seed = 1), update(old, data = stored$data[[name]]), hdid_compare(old, "full")$fits$full,
      update(update(old, draws = 50), . ~ . - x2, data = stored$data[[name]]), fit_briefly(prior = old$prior)
    )))
    expect_identical(unique(lapply(refits, model)), list(first_release_model))
  }
  used <- list()
  sample <- native_fit
  local_replacement("native_fit", function(data, method, prior, ...) {
    used <<- c(used, list(prior[names(first_release_model)]))
    sample(data, method, prior, ...)
  })
  suppressWarnings(hdid_sensitivity(stored$fits$plain))
  expect_identical(unique(used), list(first_release_model))
  study <- read_fixture("study-v1")$study
  expect_text(printed_text(study), "variances by group")
  expect_identical(model(quick_study(design = study$design, prior = study$prior)), first_release_model)
})

for (version in 1:3) {
  test_that(paste("summaries, comparisons and sensitivity analyses of format version", version, "print and plot"), {
    stored <- read_fixture(paste0("results-v", version))
    for (name in names(stored$results)) {
      expect_text(printed_text(stored$results[[name]]), stored$first_lines[[name]])
    }
    expect_text(drawn_text(plot(stored$results$comparison)), "null")
    expect_text(drawn_text(plot(stored$results$sensitivity)), "Contours")
    expect_equal(tidy(stored$results$comparison), stored$results$comparison$effects)
  })
}

for (version in 1:3) {
  test_that(paste("a study of format version", version, "opens whole"), {
    stored <- read_fixture(paste0("study-v", version))
    expect_identical(stored$study$format_version, version)
    expect_equal(summary(stored$study)[names(stored$summary)], stored$summary)
    expect_equal(hdid_inclusion(stored$study)[names(stored$inclusion)], stored$inclusion)
    expect_text(printed_text(stored$study), "efficient")
    expect_text(drawn_text(plot(stored$study)), "efficient")
    expect_s3_class(hdid_simulate(stored$study$design, seed = 1), "data.frame")
  })
}

test_that("a fit from a later version is refused", {
  fit <- fit_briefly()
  fit$format_version <- 99L
  expect_refusal(summary(fit), "format version 99", "Update hdid")
})
