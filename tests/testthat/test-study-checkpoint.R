test_that("a checkpoint resumes to the identical study, running only what is missing", {
  folder <- file.path(withr::local_tempdir(), "a {b} 100% [c]", "study")
  whole <- quick_study()
  expect_identical(quick_study(checkpoint = folder, cores = 1), whole)
  paths <- batch_paths(folder)
  file.remove(paths[c(2, 7, 8, 12)])
  Sys.setFileTime(batch_paths(folder), "2020-01-01")
  expect_identical(quick_study(checkpoint = folder, cores = 2), whole)
  expect_equal(sum(file.mtime(batch_paths(folder)) > as.POSIXct("2021-01-01")), 2)
  expect_length(batch_paths(folder), 10)
})

test_that("a checkpoint serves fewer or more replications", {
  folder <- withr::local_tempdir()
  for (reps in c(7, 20, 3)) expect_identical(quick_study(reps = reps, checkpoint = folder), quick_study(reps = reps))
})

test_that("a study killed in the middle of a write resumes with its own seed", {
  skip_without_workers("callr")
  folder <- withr::local_tempdir()
  killed <- function(folder) {
    writes <- 0
    die_half_way <- function(object, file) {
      writes <<- writes + 1
      if (writes == 5) {
        writeBin(utils::head(serialize(object, NULL), 200), file)
        tools::pskill(Sys.getpid(), if (.Platform$OS.type == "unix") tools::SIGKILL else tools::SIGTERM)
      }
    }
    loadNamespace("hdid")
    trace("saveRDS", bquote(.(die_half_way)(object, file)), print = FALSE)
    hdid::hdid_study(hdid::hdid_design(), reps = 10, draws = 100, cores = 1, checkpoint = folder)
  }
  expect_error(callr::r(killed, list(folder)), "crashed or was killed")
  expect_length(batch_paths(folder), 3)
  expect_length(list.files(folder, "partial$"), 1)
  resumed <- hdid_study(hdid_design(), reps = 10, draws = 100, checkpoint = folder)
  expect_identical(resumed, hdid_study(hdid_design(), reps = 10, draws = 100, seed = resumed$settings$seed))
  expect_length(list.files(folder, "partial$"), 0)
})

test_that("a checkpoint from other settings is refused by the setting's name", {
  folder <- withr::local_tempdir()
  study <- quick_study(checkpoint = folder)
  refuses <- function(text, ...) {
    error <- expect_error(quick_study(checkpoint = folder, ...), class = "hdid_error_checkpoint")
    expect_match(conditionMessage(error), text, fixed = TRUE)
  }
  refuses("`seed` was 1; it is now 2", seed = 2)
  refuses("`draws` was 100; it is now 101", draws = 101)
  refuses("other `warmup`.", warmup = 0)
  refuses("other `sampler`.", sampler = "gibbs")
  refuses("other `prior`.", prior = hdid_prior(slab = 2))
  refuses("other `methods`.", methods = c("sufficient", "full"))
  refuses("other `methods`.", methods = list(full = "full", sufficient = "efficient"))
  refuses("other `design$tau_change`.", design = update(study$design, tau_change = 1 + 1e-12))
  refuses("other `design$baseline_level`.", design = update(study$design, baseline_level = 2))
  expect_equal(quick_study(checkpoint = folder, design = update(study$design, groups = 20L)), study)
})

test_that("a folder that cannot be trusted is refused", {
  folder <- withr::local_tempdir()
  other <- withr::local_tempdir()
  quick_study(checkpoint = folder)
  quick_study(checkpoint = other, seed = 2)
  refuses <- function(pattern) expect_error(quick_study(checkpoint = folder), pattern, class = "hdid_error_checkpoint")
  file.copy(batch_paths(other)[[1]], folder, overwrite = TRUE)
  refuses("another study")
  saved <- readRDS(settings_path(folder))
  saveRDS(replace(saved, "format_version", 99L), settings_path(folder))
  refuses("format version 99")
  writeLines("rubbish", settings_path(folder))
  refuses("damaged")
  file.remove(settings_path(folder))
  refuses("settings is gone")
})

test_that("a path that is no folder, or a failed write, is a clear error", {
  file <- withr::local_tempfile(lines = "text")
  expect_error(quick_study(checkpoint = file), "not a folder", class = "hdid_error")
  expect_error(quick_study(checkpoint = TRUE), "`checkpoint`", class = "hdid_error")
  expect_error(write_atomically(1, file.path(file, "x.rds")), "Could not save", class = "hdid_error")
})

test_that("a disk that fills without a word stops the study, which then resumes", {
  read <- read_if_whole
  for (room in c(0, 3)) {
    folder <- withr::local_tempdir()
    writes <- 0
    lose <- function(path) if ((writes <<- writes + 1) > room) file.create(path)
    error <- local({
      local_replacement("read_if_whole", function(path) {
        lose(path)
        read(path)
      })
      tryCatch(quick_study(checkpoint = folder), hdid_error_checkpoint = conditionMessage)
    })
    expect_text(error, "Could not save", "disk has room")
    expect_length(list.files(folder), room)
    expect_identical(expect_silent(quick_study(checkpoint = folder)), quick_study())
  }
})

test_that("a checkpoint of nothing but empty files begins again", {
  folder <- withr::local_tempdir()
  quick_study(checkpoint = folder)
  file.create(list.files(folder, full.names = TRUE))
  expect_message(resumed <- quick_study(checkpoint = folder), "begins again")
  expect_identical(resumed, quick_study())
})
