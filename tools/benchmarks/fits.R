# What a user waits for: a default fit, a second core, very many candidates, and the diagnostics.

# The arguments with which `code` first calls the sampler. A later call is for the second estimate.
sampler_arguments <- function(code) {
  sampler <- utils::getFromNamespace("native_fit", "hdid")
  on.exit(utils::assignInNamespace("native_fit", sampler, "hdid"))
  arguments <- NULL
  utils::assignInNamespace("native_fit", ns = "hdid", function(...) {
    if (is.null(arguments)) arguments <<- list(...)
    sampler(...)
  })
  force(code)
  arguments
}

benchmark_overhead <- function(quick) {
  data <- paper_data(100)
  arguments <- sampler_arguments(paper_fit(data, cores = 2))
  sampler <- utils::getFromNamespace("native_fit", "hdid")
  seconds <- median_seconds(runs = if (quick) 11 else 101, list(
    whole = function() summary(paper_fit(data, cores = 2)),
    sampler = function() do.call(sampler, arguments)
  ))
  rbind(
    figure("Default fit and its summary (J = 100, K = 8, two cores)", 1000 * seconds[["whole"]], "milliseconds"),
    figure("The same, over its time in the sampler", seconds[["whole"]] / seconds[["sampler"]], "times", "at most 2")
  )
}

second_core_gain <- function(task, runs) {
  seconds <- median_seconds(list(function() task(1), function() task(2)), runs)
  seconds[[1]] / seconds[[2]]
}

benchmark_cores <- function(quick) {
  data <- paper_data(100)
  runs <- if (quick) 3 else 9
  chains <- function(draws) function(cores) paper_fit(data, draws = draws, cores = cores)
  study <- function(cores) {
    hdid::hdid_study(hdid::hdid_design(), methods = c("full", "efficient"), reps = 100, seed = 1, cores = cores)
  }
  gain <- function(measure, task, runs) figure(measure, second_core_gain(task, runs), "times", "at least 1.7")
  rbind(
    gain("Two cores over one: a default fit, 4 chains of 2,000", chains(2000), 5 * runs),
    gain("Two cores over one: a long fit, 4 chains of 20,000", chains(20000), runs),
    gain("Two cores over one: a study of 100 replications", study, runs)
  )
}

benchmark_wide <- function(quick) {
  data <- paper_data(200, 500)
  run <- timed(paper_fit(data, draws = if (quick) 200 else 2000, warmup = if (quick) 100 else 500, cores = 2))
  effect <- run$value$draws[, , "effect[treatment]"]
  rbind(
    figure("Default fit of J = 200 groups with K = 500 candidates, two cores", run$seconds, "seconds"),
    figure("Its R-hat for the effect", posterior::rhat(effect), "", "under 1.01"),
    figure("Its effective draws of the effect", posterior::ess_bulk(effect), "")
  )
}

benchmark_diagnostics <- function(quick) {
  fit <- paper_fit(paper_data(100))
  index <- which(!startsWith(fit$parameters$variable, "in_"))
  draws <- posterior::as_draws_array(fit$draws[, , index])
  summarise <- utils::getFromNamespace("summarise_variables", "hdid")
  interval <- function(x) posterior::quantile2(x, c(0.025, 0.975))
  tasks <- list(
    ours = function() summarise(fit, index, diagnose = TRUE),
    theirs = function() posterior::summarise_draws(draws, "mean", "sd", interval, "rhat", "ess_bulk", "ess_tail")
  )
  results <- lapply(tasks, function(task) as.matrix(task()[c("rhat", "ess_bulk", "ess_tail")]))
  seconds <- median_seconds(tasks, runs = if (quick) 3 else 9)
  rbind(
    figure("Summaries and diagnostics: the posterior package's time over ours", seconds[[2]] / seconds[[1]], "times"),
    figure("Their largest difference in R-hat or ESS", 100 * max(abs(results$ours / results$theirs - 1)), "%")
  )
}
