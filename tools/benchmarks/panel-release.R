# A default panel on one core, beside version 0.2.0 in the same run. HDID_OLD_RELEASE may name a library that has it.

release_commit <- "4dc43b9"

# A fifth of the groups adopt by lot, in three cohorts. The real panels are those of tools/measure-panels.
release_cases <- function(seed) {
  tools <- new.env()
  for (file in dir(file.path("tools", "panel"), "[.]R$", full.names = TRUE)) {
    sys.source(file, tools)
  }
  withr::local_options(measure.data = Sys.getenv("HDID_REAL_DATA", file.path("..", "shared", "data")))
  withr::local_seed(seed)
  panels <- tools$nine_panels()
  real <- function(name, groups, periods) {
    study <- tools$draw_law(panels[[name]], "random", 3, treated = groups %/% 5, groups = groups, periods = periods)
    period <- col(study$y)
    data.frame(y = c(study$y), group = c(row(study$y)), period = c(period), treatment = c(period >= study$adoption))
  }
  simulated <- function(groups, periods) large_panel(groups, periods)[c("y", "group", "period", "treatment")]
  list(
    "Overdoses, 50 by 12" = real("overdoses", 50, 12), "Wages, 50 by 40" = real("cps_wage", 50, 40),
    "Prescribing, 191 by 60" = real("ccg_high_dose", 191, 60),
    "Simulated patients, 50 by 12" = simulated(50, 12), "Simulated patients, 50 by 40" = simulated(50, 40),
    "Simulated patients, 200 by 60" = simulated(200, 60)
  )
}

# It runs in a session of its own, after a short fit has loaded the code.
time_default_panel <- function(data, seed) {
  fit <- function(...) hdid::hdid_panel(y ~ 1, data, "group", "period", "treatment", seed = seed, cores = 1, ...)
  seconds <- function(code) sum(system.time(suppressWarnings(suppressMessages(code)))[c("user.self", "sys.self")])
  seconds(fit(chains = 1, draws = 10, warmup = 0))
  fitting <- seconds(fitted <- fit())
  effect <- fitted$draws[, , 1]
  c(
    seconds = fitting, printing = seconds(utils::capture.output(fitted)),
    event_study = seconds(hdid::hdid_effects(fitted, by = "event")),
    limit_error = max(posterior::mcse_quantile(effect, c(0.025, 0.975))) / stats::sd(effect),
    rhat = max(fitted$diagnostics$rhat)
  )
}

benchmark_release <- function(quick) {
  source(file.path("tools", "compare", "versions.R"), local = TRUE)
  old <- get("library_of")(Sys.getenv("HDID_OLD_RELEASE", release_commit), getwd())
  sessions <- lapply(list(now = .libPaths(), old = c(old, .libPaths())), function(libraries) {
    callr::r_session$new(callr::r_session_options(libpath = libraries))
  })
  on.exit(lapply(sessions, function(session) session$close()))
  runs <- lapply(seq_len(if (quick) 1 else 5), function(seed) {
    vapply(release_cases(seed), FUN.VALUE = matrix(0, 5, 2), function(data) {
      vapply(sessions, function(session) session$run(time_default_panel, list(data, seed)), numeric(5))
    })
  })
  over_runs <- function(measure, version, summary) {
    apply(vapply(runs, function(run) run[measure, version, ], runs[[1]][1, 1, ]), 1, summary)
  }
  seconds <- over_runs("seconds", "now", stats::median)
  data.frame(
    case = names(seconds), data_sets = length(runs), seconds, old_seconds = over_runs("seconds", "old", stats::median),
    printing = over_runs("printing", "now", stats::median),
    event_study = over_runs("event_study", "now", stats::median),
    limit_error = over_runs("limit_error", "now", max), old_limit_error = over_runs("limit_error", "old", max),
    rhat = over_runs("rhat", "now", max), row.names = NULL
  )
}
