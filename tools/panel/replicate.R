# What the measurements share: short fits, seeded replications, and their summaries.

quiet_panel <- function(formula, data, ...) {
  suppressMessages(suppressWarnings(
    hdid::hdid_panel(formula, data, "group", "period", adoption = "adoption", ..., cores = 1),
    classes = "hdid_warning"
  ))
}

# One short chain. Its Monte Carlo error in the limits costs the intervals a little coverage.
short_fit <- function(formula, data, ...) {
  quiet_panel(formula, data, ..., chains = 1, draws = 600, warmup = 200)
}

covers <- function(effects, truth) {
  effects$conf.low <= truth & truth <= effects$conf.high
}

# A data frame with a row for each call of `once()`, which gives a named vector; or NULL if `name` is not wanted.
# Runs with the same `data` have the same seeds, and so see the same data sets.
replicate_named <- function(name, reps, once, data = name) {
  if (!grepl(getOption("measure.only", ""), name)) {
    return(NULL)
  }
  folder <- getOption("measure.keep", tempdir())
  path <- file.path(folder, paste0(gsub("[^[:alnum:]]+", "-", name), ".rds"))
  rows <- if (file.exists(path)) readRDS(path)
  if (length(rows) < reps) {
    message(format(Sys.time(), "%H:%M:%S "), name)
    first <- sum(utf8ToInt(data) * seq_len(nchar(data))) * 1000
    rows <- c(rows, parallel::mclapply(first + seq(length(rows) + 1, reps), function(seed) {
      set.seed(seed, kind = "Mersenne-Twister", normal.kind = "Inversion", sample.kind = "Rejection")
      once()
    }))
    for (failure in Filter(function(row) inherits(row, "try-error"), rows)) {
      stop(failure, call. = FALSE)
    }
    dir.create(folder, showWarnings = FALSE, recursive = TRUE)
    saveRDS(rows, path)
  }
  as.data.frame(do.call(rbind, rows[seq_len(reps)]))
}

# Calls `measure()` with each row of `settings` as its arguments, and binds the settings to what it gives.
for_each_row <- function(settings, measure) {
  do.call(rbind, lapply(seq_len(nrow(settings)), function(row) {
    found <- do.call(measure, as.list(settings[row, , drop = FALSE]))
    if (!is.null(found)) data.frame(settings[row, , drop = FALSE], found, row.names = NULL)
  }))
}

# Every combination, with the last argument varying fastest.
crossed <- function(...) {
  rev(expand.grid(rev(list(...)), stringsAsFactors = FALSE))
}

share_error <- function(share, reps) {
  sqrt(share * (1 - share) / reps)
}

# The ratio of two root mean squares, and its Monte Carlo error by the delta method.
error_ratio <- function(model, contrast) {
  ratio <- sqrt(mean(model^2) / mean(contrast^2))
  influence <- (model^2 / mean(model^2) - contrast^2 / mean(contrast^2)) / 2
  list(rmse_ratio = ratio, rmse_ratio_mcse = ratio * stats::sd(influence) / sqrt(length(model)))
}
