# A study of a few milliseconds. Arguments replace these.
quick_study <- function(...) {
  arguments <- list(
    design = hdid_design(groups = 20, exposure = c(1, 0), baseline = c(1, 1), change = c(1, 0)),
    methods = c("full", "sufficient"), reps = 12, draws = 100, warmup = 20, seed = 1, progress = FALSE
  )
  arguments[...names()] <- list(...)
  do.call(hdid_study, arguments)
}

# With so few groups, a binary treatment sometimes reaches all or none.
failing_design <- function() {
  hdid_design(groups = 5, treatment = "binary", exposure = NULL, baseline = NULL, change = NULL)
}

# Other processes load the installed package, not the one in development.
skip_without_workers <- function(...) {
  skip_on_cran()
  for (package in c(...)) skip_if_not_installed(package)
  skip_if(length(find.package("hdid", .libPaths(), quiet = TRUE)) == 0, "hdid is not installed for other processes")
}

local_plan <- function(..., .frame = parent.frame()) {
  previous <- future::plan(...)
  withr::defer(future::plan(previous), .frame)
}

# A quarter of the groups get a treatment that does nothing, mostly those whose means were high.
chosen_design <- function(...) {
  arguments <- list(
    groups = 60, size = 20, effect = 0, treatment = "binary", treated_share = 0.25, exposure = NULL, baseline = NULL,
    change = NULL, tau_baseline = 0.3, tau_change = 0.05, assignment = "outcomes"
  )
  arguments[...names()] <- list(...)
  do.call(hdid_design, arguments)
}

group_means <- function(data) {
  means <- tapply(data$y, data[c("group", "period")], mean)
  data.frame(before = means[, 1], after = means[, 2], treated = c(tapply(data$treatment, data$group, mean)))
}
