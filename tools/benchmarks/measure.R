# What the parts of the benchmark share: timing, the form of a figure, and the simulated data.

# Sys.time() resolves microseconds, where proc.time() stops at milliseconds.
timed <- function(code) {
  start <- Sys.time()
  force(code)
  list(value = code, seconds = as.numeric(Sys.time() - start, units = "secs"))
}

# The median time of each function. They take turns, so that a busy spell slows them all alike.
median_seconds <- function(tasks, runs) {
  tasks <- c(tasks)
  seconds <- replicate(runs, vapply(tasks, function(task) timed(task())$seconds, 0))
  stats::setNames(apply(matrix(seconds, length(tasks)), 1, stats::median), names(tasks))
}

# A `target` such as "at least 1.7" is also given as its `direction` and its `bound`, and as whether it is `met`.
figure <- function(measure, value, unit, target = "") {
  data.frame(measure, value = unname(value), unit, judge(unname(value), target))
}

judge <- function(value, target) {
  tests <- list("at least" = `>=`, "at most" = `<=`, "under" = `<`, "over" = `>`)
  target <- rep_len(target, length(value))
  words <- regmatches(target, regexec("^(at least|at most|under|over) ([0-9,.]+)", target))
  stopifnot(lengths(words) == 3 | target == "")
  direction <- vapply(words, `[`, "", 2)
  bound <- as.numeric(gsub(",", "", vapply(words, `[`, "", 3)))
  meets <- function(direction, value, bound) if (is.na(direction)) NA else tests[[direction]](value, bound)
  data.frame(target, direction, bound, met = mapply(meets, direction, value, bound, USE.NAMES = FALSE))
}

# The paper's design, with any covariates past its eight unrelated to everything.
paper_data <- function(groups, covariates = 8, tau_change = 1, seed = 1) {
  padded <- function(values) c(values, numeric(covariates - 8))
  design <- hdid::hdid_design(
    groups = groups, tau_change = tau_change,
    exposure = padded(c(1, 1, 1, 1, 0, 0, 0, 0)),
    baseline = padded(c(1, 1, 0, 0, 1, 1, 0, 0)),
    change = padded(c(1, 0, 1, 0, 1, 0, 1, 0))
  )
  hdid::hdid_simulate(design, seed = seed)
}

paper_fit <- function(data, seed = 1, ...) {
  suppressMessages(hdid::hdid_fit(y ~ ., data, "group", "period", "treatment", seed = seed, progress = FALSE, ...))
}
