# How long a default panel takes: beside lme4 on real data, and as simulated panels grow.

# The data are not part of the project. HDID_REAL_DATA names their folder, as it does for the tests.
benchmark_merit <- function(quick) {
  merit <- utils::read.csv(file.path(Sys.getenv("HDID_REAL_DATA", file.path("..", "shared", "data")), "merit.csv"))
  merit$on <- merit$first_treat > 0 & merit$year >= merit$first_treat
  ours <- function(cores = 2) {
    suppressMessages(
      hdid::hdid_panel(coll ~ 1, merit, "state", "year", adoption = "first_treat", seed = 1, cores = cores)
    )
  }
  theirs <- function() lme4::lmer(coll ~ on + factor(year) + (1 | state) + (1 | state:year), merit)
  seconds <- median_seconds(list(two = ours, one = function() ours(1), lme4 = theirs), if (quick) 3 else 7)
  fit <- ours()
  clock <- system.time(hdid::hdid_placebo(fit, seed = 1, cores = 2, progress = FALSE))
  placebos <- clock[["elapsed"]]
  rbind(
    figure("A default fit on two cores", seconds[["two"]], "seconds"),
    figure("Its time over lme4's", seconds[["two"]] / seconds[["lme4"]], "times", "under 1"),
    figure("The same on one core", seconds[["one"]] / seconds[["lme4"]], "times"),
    figure("hdid_placebo() with 200 refits", placebos, "seconds"),
    figure("Its time over one default fit's", placebos / seconds[["two"]], "times", "at most 20"),
    figure("The cores that it keeps busy", (clock[["user.self"]] + clock[["sys.self"]]) / placebos, "cores"),
    figure("Its time over one of lme4's fits", placebos / seconds[["lme4"]], "times")
  )
}

# Three cohorts adopt between 40% and 80% of the way through, and two fifths of the groups never do.
large_panel <- function(groups, periods) {
  panel_data(groups, periods, c(round(periods * c(0.4, 0.6, 0.8)), NA, NA), size = 5)
}

# The difference between a long run and a short one leaves out all that is done once.
iteration_seconds <- function(sizes, runs, effect) {
  tasks <- lapply(sizes, function(size) {
    data <- large_panel(size[[1]], size[[2]])
    lapply(c(0, ceiling(4e6 / prod(size))), function(extra) {
      function() {
        suppressWarnings(panel_fit(data, effect = effect, chains = 1, warmup = 100 + extra, draws = 10, cores = 1))
      }
    })
  })
  seconds <- matrix(median_seconds(unlist(unname(tasks)), runs), 2)
  stats::setNames((seconds[2, ] - seconds[1, ]) / ceiling(4e6 / vapply(sizes, prod, 0)), names(sizes))
}

# In a new process, so that the peak memory is the fit's own, with R and the data. Only Linux reports it.
start_large_fit <- function(data) {
  session <- callr::r_session$new()
  session$run(function(data) assign("data", data, globalenv()), list(data))
  session$run(source, list(file.path("tools", "benchmarks", "panel-cases.R")))
  session$call(function() {
    seconds <- system.time(fit <- get("panel_fit")(get("data", globalenv()), cores = 2))[["elapsed"]]
    peak <- grep("^VmHWM", if (file.exists("/proc/self/status")) readLines("/proc/self/status"), value = TRUE)
    megabytes <- as.numeric(gsub("[^0-9]", "", c(peak, NA)[[1]])) / 1024
    list(seconds = seconds, megabytes = megabytes, draws = fit$draws, rhat = max(fit$diagnostics$rhat))
  })
  session
}

wait_for <- function(session) {
  session$poll_process(-1)
  on.exit(session$close())
  session$read()
}

large_figures <- function(groups, periods) {
  data <- large_panel(groups, periods)
  run <- wait_for(start_large_fit(data))$result
  session <- start_large_fit(data)
  Sys.sleep(run$seconds / 3)
  session$interrupt()
  stopping <- timed(session$poll_process(-1))$seconds
  stopifnot(is.null(wait_for(session)$result))
  named <- function(measure) sprintf("%s groups by %d periods: %s", format(groups, big.mark = ","), periods, measure)
  rbind(
    figure(named("a default fit on two cores"), run$seconds, "seconds"),
    figure(named("peak memory of the R process"), run$megabytes, "MB"),
    figure(named("largest R-hat that is diagnosed"), run$rhat, "", "under 1.01"),
    figure(named("largest R-hat of any parameter"), max(apply(run$draws, 3, posterior::rhat)), ""),
    figure(named("time to stop after Ctrl-C"), stopping, "seconds", "under 1")
  )
}

benchmark_scaling <- function(quick) {
  sizes <- list(groups = c(300, 20), more_groups = c(3000, 20), periods = c(100, 12), more_periods = c(100, 120))
  growth <- function(effect) {
    seconds <- iteration_seconds(sizes, if (quick) 1 else 3, effect)
    measures <- c("3,000 groups over that for 300", "120 periods over that for 12")
    ratios <- seconds[c("more_groups", "more_periods")] / seconds[c("groups", "periods")]
    figure(paste0("An iteration's time for ", measures, ", effect ", effect), ratios, "times", "at most 12")
  }
  rbind(large_figures(3000, 20), large_figures(100, 120), growth("flexible"), growth("exposure"))
}
