test_that("damaged batches are run again, and other files are left alone", {
  folder <- withr::local_tempdir()
  writeLines("mine", file.path(folder, "notes.partial"))
  whole <- quick_study(checkpoint = folder)
  paths <- batch_paths(folder)
  writeBin(readBin(paths[[1]], "raw", 100), paths[[1]])
  file.create(paths[[2]])
  altered <- readRDS(paths[[3]])
  altered$batch$values[[1]] <- 99
  saveRDS(altered, paths[[3]])
  expect_message(resumed <- quick_study(checkpoint = folder), "3 damaged files")
  expect_identical(resumed, whole)
  expect_silent(quick_study(checkpoint = folder))
  expect_true(file.exists(file.path(folder, "notes.partial")))
})

test_that("batches from another version are kept, with a message", {
  folder <- withr::local_tempdir()
  quick_study(checkpoint = folder, reps = 4)
  path <- batch_paths(folder)[[1]]
  saveRDS(replace(readRDS(path), "package_version", "0.0.1"), path)
  expect_message(resumed <- quick_study(checkpoint = folder), "replications from hdid 0.0.1")
  expect_identical(resumed, quick_study())
  expect_identical(readRDS(path)$package_version, "0.0.1")
})

for (version in 2:3) {
  test_that(paste("a checkpoint of format version", version, "resumes with every replication that it holds"), {
    folder <- withr::local_tempdir()
    fixture <- test_path("fixtures", paste0("checkpoint-v", version))
    file.copy(dir(fixture, full.names = TRUE), folder, copy.mode = FALSE)
    stored <- unlist(lapply(batch_paths(folder), function(path) readRDS(path)$batch$values))
    design <- hdid_design(groups = 14, size = 6, exposure = c(1, 0), baseline = c(1, 1), change = c(1, 0))
    methods <- list("efficient", mine = hdid_rule(c(0.5, 0.9)))
    study <- suppressMessages(hdid_study(design, methods, reps = 6, draws = 200, checkpoint = folder))
    expect_identical(c(study$values[, , 1:4]), stored)
  })
}

test_that("a checkpoint of format version 1 resumes, with its seed and every replication that it holds", {
  folder <- withr::local_tempdir()
  file.copy(list.files(test_path("fixtures", "checkpoint-v1"), full.names = TRUE), folder, copy.mode = FALSE)
  stored <- lapply(batch_paths(folder), readRDS)
  expect_length(stored, 2)
  expect_true(all(vapply(stored, is_whole_batch, NA)))
  design <- hdid_design(groups = 14, size = 6, exposure = c(1, 0), baseline = c(1, 1), change = c(1, 0))
  methods <- list("efficient", mine = hdid_rule(c(0.5, 0.9)))
  study <- suppressMessages(hdid_study(design, methods, reps = 6, draws = 200, checkpoint = folder, progress = FALSE))
  expect_identical(study$settings$seed, 1L)
  expect_identical(c(study$values[, , 1:4]), c(stored[[1]]$batch$values, stored[[2]]$batch$values))
  expect_equal(summary(study)$reps, c(6, 6))
  afresh <- hdid_study(design, methods, reps = 6, prior = prior_by_group(), draws = 200, seed = 1)
  expect_identical(fields_of(study, "prior", "design"), fields_of(afresh, "prior", "design"))
  expect_identical(study$values[, , 5:6], afresh$values[, , 5:6])
  resume <- function(...) hdid_study(design, methods, reps = 6, draws = 200, checkpoint = folder, ...)
  suppressMessages(expect_message(resume(), "finished under that version's model"))
  expect_refusal(suppressMessages(resume(prior = hdid_prior(tau_spread = 2))), "other `prior`")
})
