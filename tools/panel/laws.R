# Placebo laws on real panels, given to groups that are chosen as real programmes choose them. Nothing happens to them.

# What each rule looks at, given the outcomes so far in the study's window, those before the window, and the sizes.
choice_rules <- list(
  random = function(seen, earlier, size) stats::runif(nrow(seen)),
  last = function(seen, earlier, size) seen[, ncol(seen)],
  level = function(seen, earlier, size) rowMeans(seen),
  trend = function(seen, earlier, size) c(stats::cov(t(seen), seq_len(ncol(seen)))),
  older = function(seen, earlier, size) rowMeans(earlier),
  size = function(seen, earlier, size) size
)

# Choice is not exact: it follows the normal score of a group's rank, plus noise with half its standard deviation.
keenness <- function(values) {
  stats::qnorm(rank(values, ties.method = "random") / (length(values) + 1)) + stats::rnorm(length(values), sd = 0.5)
}

# A law in a random window of a random sample of the groups. The middle cohort is treated for the last third of the
# window, and the cohorts are a sixth of it apart. Each is chosen at its own date, among the groups that are left.
draw_law <- function(panel, rule, cohorts = 1, treated = 10, groups = 50, periods = 12) {
  reserved <- if (rule == "older") 2 else 0
  periods <- min(periods, ncol(panel$y) - reserved)
  start <- reserved + sample.int(ncol(panel$y) - reserved - periods + 1, 1)
  sampled <- sample.int(nrow(panel$y), min(groups, nrow(panel$y)))
  study <- lapply(panel, function(values) values[sampled, seq(start, length.out = periods)])
  earlier <- panel$y[sampled, utils::tail(seq_len(start - 1), 12), drop = FALSE]
  size <- (if (is.null(study$n)) study$y else study$n)[, 1]

  dates <- periods + 1 - periods %/% 3 + max(periods %/% 6, 1) * (seq_len(cohorts) - ceiling(cohorts / 2))
  study$adoption <- rep(Inf, length(sampled))
  for (date in dates[dates <= periods]) {
    keen <- keenness(choice_rules[[rule]](study$y[, seq_len(date - 1), drop = FALSE], earlier, size))
    keen[is.finite(study$adoption)] <- -Inf
    study$adoption[rank(-keen) <= ceiling(treated / cohorts)] <- date
  }
  study
}

law_table <- function(panels, families, reps) {
  settings <- crossed(cohorts = c(1L, 3L), panel = names(panels), rule = names(choice_rules))
  settings$family <- unname(families[settings$panel])
  for_each_row(settings, function(cohorts, panel, rule, family) {
    name <- paste(panel, family, rule, paste(cohorts, "cohorts"), sep = ", ")
    summarise_null_runs(run_null_studies(name, function() draw_law(panels[[panel]], rule, cohorts), reps, family))
  })
}

all_gaussian <- function(panels) {
  vapply(panels, function(panel) "gaussian", "")
}

# The settings that are not the default get fewer replications.
measure_laws <- function(reps) {
  panels <- nine_panels()
  law_table(panels, all_gaussian(panels), ceiling(reps * c(unknown = 1, outcomes = 0.4, traits = 0.4)))
}

measure_event_laws <- function(reps) {
  law_table(nine_panels()[names(event_families)], event_families, c(unknown = reps))
}

measure_other_laws <- function(reps) {
  panels <- lapply(other_panels(), function(panel) as_matrices(panel[[2]]))
  law_table(panels, all_gaussian(panels), c(unknown = reps))
}

# An interval needs to be 3.92 times as wide as the estimate's root mean squared error.
measure_few_controls <- function(reps) {
  panels <- Filter(function(panel) ncol(panel$y) >= 36, nine_panels())
  for_each_row(crossed(panel = names(panels), controls = c(1L, 3L)), function(panel, controls) {
    draw <- function() draw_law(panels[[panel]], "random", treated = 1, groups = controls + 1, periods = 36)
    runs <- run_null_studies(paste0(panel, ", ", controls, " controls"), draw, c(unknown = reps))
    if (length(runs) > 0) {
      found <- summarise_null_runs(runs["unknown"])
      cbind(found, width_over_need = found$width / (2 * stats::qnorm(0.975) * found$rmse))
    }
  })
}

# The ten groups that did worst in their last six periods, with no noise in the choice, followed for up to twelve.
measure_long_spells <- function(reps) {
  panels <- Filter(function(panel) ncol(panel$y) >= 24, nine_panels())
  for_each_row(data.frame(panel = names(panels)), function(panel) {
    draw <- function() {
      study <- draw_law(panels[[panel]], "random", periods = 36)
      date <- min(study$adoption)
      worst <- rank(-rowMeans(study$y[, date - 1:6]), ties.method = "first") <= 10
      replace(study, "adoption", list(ifelse(worst, date, Inf)))
    }
    summarise_null_runs(run_null_studies(paste0(panel, ", long spell"), draw, c(unknown = reps)))
  })
}

# Whole panels at the default settings, with a fifth of the groups chosen by their last outcome.
measure_convergence <- function(reps) {
  panels <- nine_panels()
  families <- c(all_gaussian(panels), event_families)
  for_each_row(data.frame(panel = names(families), family = unname(families)), function(panel, family) {
    size <- dim(panels[[panel]]$y)
    runs <- replicate_named(paste(panel, family, "whole", sep = ", "), reps, function() {
      study <- draw_law(panels[[panel]], "last", treated = size[[1]] %/% 5, groups = size[[1]], periods = size[[2]])
      time <- system.time(fit <- quiet_panel(family_formulas[[family]], study_rows(study), family = family))
      found <- fit$diagnostics
      c(
        effect_rhat = found$rhat[[1]], effect_ess = found$ess_bulk[[1]], rhat = max(found$rhat, na.rm = TRUE),
        ess = min(found$ess_bulk, na.rm = TRUE), seconds = time[["user.self"]]
      )
    })
    if (!is.null(runs)) {
      data.frame(
        groups = size[[1]], periods = size[[2]], reps = reps, effect_rhat = max(runs$effect_rhat),
        effect_ess = min(runs$effect_ess), rhat = max(runs$rhat), ess = min(runs$ess), seconds = mean(runs$seconds)
      )
    }
  })
}
