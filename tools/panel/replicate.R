# What the two measurements share: short fits, and seeded replications.

# One short chain. Its Monte Carlo error in the limits costs the intervals a little coverage.
short_fit <- function(formula, data, ...) {
  suppressMessages(suppressWarnings(
    hdid::hdid_panel(
      formula, data, "group", "period",
      adoption = "adoption", ..., chains = 1, draws = 600, warmup = 150, cores = 1
    ),
    classes = "hdid_warning"
  ))
}

covers <- function(effects, truth) {
  effects$conf.low <= truth & truth <= effects$conf.high
}

# A data frame with a row for each call of `once()`, which gives a named vector. The seeds come from the `name`.
replicate_named <- function(name, reps, once) {
  message(format(Sys.time(), "%H:%M:%S "), name)
  first <- sum(utf8ToInt(name) * seq_len(nchar(name))) * 1000
  rows <- parallel::mclapply(first + seq_len(reps), function(seed) {
    set.seed(seed, kind = "Mersenne-Twister", normal.kind = "Inversion", sample.kind = "Rejection")
    once()
  })
  for (failure in Filter(function(row) inherits(row, "try-error"), rows)) {
    stop(failure, call. = FALSE)
  }
  as.data.frame(do.call(rbind, rows))
}

share_error <- function(share, reps) {
  sqrt(share * (1 - share) / reps)
}
