# Windows, bins, sums and bounds, in simulated studies with known effects. Each fit is asked many questions.

question_bins <- list(first = 0, next_two = 1:2, later = 3:6)

# The arguments of hdid_effects() for each question. Those about the contrast alone say so.
questions <- list(
  "Window" = list(events = 0:2),
  "Bins" = list(by = "event", events = question_bins),
  "Window by cohort" = list(by = "cohort", events = 1:2),
  "Balanced events" = list(by = "event", events = 0:4, balanced = TRUE),
  "Cumulative" = list(by = "event", cumulative = TRUE),
  "Total" = list(total = TRUE),
  "Cumulative total" = list(by = "event", total = TRUE, cumulative = TRUE),
  "Contrast: bins, with leads" = list(estimator = "contrast", events = c(list(leads = -6:-2), question_bins)),
  "Contrast: two references, never treated" = list(
    estimator = "contrast", events = 0:2, reference = -2:-1, controls = "never"
  ),
  "Contrast: ratios, with leads" = list(by = "event", estimator = "contrast", events = -3:2, scale = "ratio")
)

# The true value of each row of `effects`, from the cells' own `effect`.
true_rows <- function(effects, question, cells) {
  seen <- if (isTRUE(question$balanced)) cells$adoption + max(question$events) <= max(cells$period) else TRUE
  value <- function(among) {
    among <- which(among & seen)
    total <- function(values) sum((values * cells$n)[among])
    if (identical(question$scale, "ratio")) {
      return(1 + total(cells$effect) / total(cells$risk))
    }
    total(cells$effect) / if (isTRUE(question$total)) 1 else total(1)
  }
  in_window <- if (is.null(question$events)) cells$treated else cells$event %in% unlist(question$events)
  rows <- switch(names(effects)[[1]],
    term = list(in_window),
    bin = lapply(question$events[effects$bin], function(bin) cells$event %in% bin),
    event = lapply(effects$event, function(event) cells$event %in% event),
    cohort = lapply(effects$cohort, function(cohort) in_window & cells$adoption %in% cohort)
  )
  (if (isTRUE(question$cumulative)) cumsum else identity)(vapply(rows, value, 0))
}

# For each question, the share of its rows whose interval covers, and whether its band covers them all.
judge_questions <- function(fit, cells, asked) {
  unlist(lapply(questions[asked], function(question) {
    effects <- suppressMessages(do.call(hdid::hdid_effects, c(list(fit), question)))
    truth <- true_rows(effects, question, cells)
    band <- if (nrow(effects) > 1) all(effects$band.low <= truth & truth <= effects$band.high) else NA
    c(interval = mean(covers(effects, truth)), band = band)
  }))
}

# Effects grow with time, and more in the earlier cohorts.
growing_effect <- function(cells) {
  ifelse(cells$treated, (1 + cells$event) * (8 - cells$adoption) / 4, 0)
}

question_studies <- list(
  "Means" = function() {
    cells <- draw_cells(staggered(20), 10)
    cells <- observe(cells, growing_effect(cells))
    judge_questions(fit_means(cells), cells, !grepl("ratios", names(questions)))
  },
  "Counts" = function() {
    cells <- draw_cells(staggered(20), 10, size = 200)
    cells$risk <- exp(-3 + 0.3 * cells$untreated)
    cells$effect <- cells$risk * expm1(-0.1 * growing_effect(cells))
    cells$events <- stats::rpois(nrow(cells), cells$n * (cells$risk + cells$effect))
    fit <- short_fit(events ~ offset(log(n)), cells, family = "poisson")
    judge_questions(fit, cells, !grepl("Contrast: [bt]|^Cumulative$", names(questions)))
  }
)

# Twenty groups adopt in period 6, after departing from the others' trend by these `steps`. The treated cells are not
# fitted, so a departure after adoption only moves the truth, and one fit serves for every M and both directions.
bounded <- function(steps, changes) {
  function() {
    cells <- draw_cells(ifelse(seq_len(50) <= 20, 6, NA), 8)
    before <- c(-rev(cumsum(rev(steps))), 0, 0, 0, 0)
    cells$untreated <- cells$untreated + before[cells$period] * !is.na(cells$adoption)
    fit <- fit_means(observe(cells, 0))
    judge <- function(restriction, estimator, multiples) {
      found <- hdid::hdid_sensitivity(
        fit, multiples,
        estimator = estimator, restriction = restriction, events = list(0, 1:2)
      )$scenarios
      times <- list("0" = 1, "1 to 2" = 2:3)[found$bin]
      since <- vapply(times, mean, 0)
      bends <- vapply(times, function(time) mean(time * (time + 1) / 2), 0)
      centre <- if (restriction == "smooth") steps[[4]] * since else 0
      reach <- found$M * if (restriction == "smooth") bends else max(abs(steps)) * since
      names <- paste0(restriction, ", ", estimator, ", M = ", multiples)
      shares <- function(side) stats::setNames(tapply(covers(found, -centre + side * reach), found$M, mean), names)
      c(up = shares(1), down = shares(-1))
    }
    multiples <- c(0.25, 0.5, 1, 2)
    c(
      judge("relative", "model", multiples), judge("relative", "contrast", multiples),
      judge("smooth", "contrast", changes)
    )
  }
}

bound_studies <- list(
  "A steady drift" = bounded(rep(0.3, 4), c(0, 0.1)),
  "A bending drift" = bounded(c(0, 0.3, 0.6, 0.9), 0.3)
)

summarise_questions <- function(name, runs) {
  asked <- unique(sub("[.](interval|band)$", "", names(runs)))
  intervals <- runs[paste0(asked, ".interval")]
  data.frame(
    study = name, question = asked, reps = nrow(runs), coverage = colMeans(intervals),
    coverage_mcse = vapply(intervals, stats::sd, 0) / sqrt(nrow(runs)),
    band_coverage = colMeans(runs[paste0(asked, ".band")]), row.names = NULL
  )
}

# The coverage is that in the worse of the two directions.
summarise_bounds <- function(name, runs) {
  asked <- unique(sub("^(up|down)[.]", "", names(runs)))
  worse <- lapply(asked, function(question) {
    both <- runs[paste0(c("up.", "down."), question)]
    both[[which.min(colMeans(both))]]
  })
  data.frame(
    study = name, question = asked, reps = nrow(runs), coverage = vapply(worse, mean, 0),
    coverage_mcse = vapply(worse, stats::sd, 0) / sqrt(nrow(runs)), band_coverage = NA
  )
}

measure_questions <- function(reps) {
  measure <- function(studies, summarise) {
    do.call(rbind, lapply(names(studies), function(name) {
      runs <- replicate_named(name, reps, studies[[name]])
      if (!is.null(runs)) summarise(name, runs)
    }))
  }
  rbind(measure(question_studies, summarise_questions), measure(bound_studies, summarise_bounds))
}
