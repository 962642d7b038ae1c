# Simulated ways in which groups come to be treated, and in which their outcomes move. The treatment does nothing.

# Each group's path is its level, a random walk whose steps may have momentum, and passing noise.
paths <- function(levels, periods, step, noise = 0, momentum = 0) {
  normal <- function(sd) stats::rnorm(length(levels), sd = sd)
  y <- matrix(0, length(levels), periods)
  velocity <- normal(step / sqrt(1 - momentum^2))
  for (period in seq_len(periods)) {
    levels <- levels + velocity
    y[, period] <- levels + normal(noise)
    velocity <- momentum * velocity + normal(step)
  }
  y
}

# The `treated` groups that are highest in `by` adopt at `date`.
chosen <- function(y, treated, date, by = stats::runif(nrow(y))) {
  list(y = y, adoption = ifelse(rank(-by) <= treated, date, Inf))
}

roughly <- function(trait) {
  trait + stats::rnorm(length(trait), sd = 0.5)
}

by_true_level <- function(periods, date) {
  levels <- stats::rnorm(60)
  chosen(paths(levels, periods, 0.1, 1), 15, date, roughly(levels))
}

by_bad_year <- function(periods, date) {
  y <- paths(stats::rnorm(60), periods, 0.1, 1)
  chosen(y, 15, date, y[, date - 1])
}

by_true_slope <- function() {
  steepness <- stats::rnorm(50)
  y <- paths(stats::rnorm(50), 12, 0.1, 0.4)
  chosen(y + 0.1 * steepness * col(y), 15, 8, roughly(steepness))
}

with_growth <- function() {
  log_levels <- stats::rnorm(50, sd = 0.7)
  log_y <- paths(log_levels, 12, 0.03, 0.03)
  chosen(exp(log_y + 0.08 * col(log_y)), 10, 9, roughly(log_levels))
}

# Three groups in ten step up once, by some 30 times their usual step.
with_breaks <- function(latest) {
  y <- paths(stats::rnorm(50), 11, 0.03)
  heights <- ifelse(stats::runif(50) < 0.3, stats::rexp(50), 0)
  chosen(y + heights * (col(y) > sample.int(latest - 1, 50, replace = TRUE)), 5, 7)
}

# `parallel` is whether the adopters and the rest would on average have moved alike.
case <- function(label, parallel, draw) {
  list(label = label, parallel = parallel, draw = substitute(draw))
}

cases <- list(
  lottery = case("A lottery", TRUE, chosen(paths(stats::rnorm(40, sd = 2), 10, 0.3, 0.5), 10, 7)),
  lottery_short = case("A lottery, 2 periods before", TRUE, chosen(paths(stats::rnorm(60), 4, 0.1, 1), 15, 3)),
  true_level = case("High true level", TRUE, by_true_level(8, 6)),
  true_level_short = case("High true level, 2 periods before", TRUE, by_true_level(4, 3)),
  far_level = case(
    "Level far above all controls", TRUE,
    chosen(paths(stats::rnorm(60, rep(c(5, 0), c(15, 45))), 8, 0.2, 0.5), 15, 6, 60:1)
  ),
  bad_year = case("A bad year", FALSE, by_bad_year(8, 6)),
  bad_year_short = case("A bad year, 2 periods before", FALSE, by_bad_year(4, 3)),
  momentum = case("A lottery; changes persist", TRUE, chosen(paths(stats::rnorm(50, sd = 5), 16, 1, 0, 0.7), 5, 11)),
  true_slope = case("Steep true trend", FALSE, by_true_slope()),
  growth = case("High level; all grow by 8% a period", FALSE, with_growth()),
  early_breaks = case("A lottery; one-off breaks before adoption", TRUE, with_breaks(5)),
  breaks = case("A lottery; one-off breaks at any time", TRUE, with_breaks(11))
)

# An effect would add itself to the estimate and its limits, so these runs give the power too. It is for an effect of
# 2.8 times the error under "traits", which an exact interval would detect four times in five.
measure_cases <- function(reps) {
  for_each_row(data.frame(case = names(cases)), function(case) {
    with_trends <- case %in% c("lottery", "true_slope", "growth")
    shares <- c(unknown = 1, outcomes = 0.5, traits = 0.5, trends = if (with_trends) 1)
    runs <- run_null_studies(case, function() eval(cases[[case]]$draw), ceiling(reps * shares))
    effect <- if (cases[[case]]$parallel) 2.8 * sqrt(mean(runs$traits$estimate^2)) else NA
    power <- vapply(runs, function(run) mean(c(run$low + effect > 0, run$high - effect < 0)), 0)
    if (length(runs) > 0) data.frame(cases[[case]][c("label", "parallel")], summarise_null_runs(runs), power = power)
  })
}
