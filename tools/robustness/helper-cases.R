# Simulated studies in which hdid's model is not the truth. Each case gives a data frame and its true effect.

# One row for each individual and period. `size` gives each group's size, before and after.
study_rows <- function(treatment, size, size_after = size) {
  groups <- length(treatment)
  sizes <- c(rep_len(size, groups), rep_len(size_after, groups))
  cell <- rep(seq_along(sizes), sizes)
  group <- (cell - 1) %% groups + 1
  data.frame(group, period = as.double(cell > groups), cell, treatment = treatment[group], person = sequence(sizes))
}

arms <- function(groups, treated = groups / 2) {
  as.double(seq_len(groups) <= treated)
}

# `aim` is the coverage that we ask for. `draw()` gives the rows.
new_case <- function(label, effect, draw, aim = 0.93, formula = y ~ 1, id = NULL) {
  list(label = label, effect = effect, draw = draw, aim = aim, formula = formula, id = id)
}

# An outcome whose mean is `before`, and `after` in the treated groups' second period.
mean_case <- function(label, before, after, outcome, groups = 100, size = 50, size_treated_after = size) {
  new_case(label, after - before, function() {
    treatment <- arms(groups)
    rows <- study_rows(treatment, size, ifelse(treatment == 1, size_treated_after, size))
    rows$y <- outcome(ifelse(rows$treatment * rows$period == 1, after, before), rows)
    rows
  })
}

# Groups with baselines of sd 1, and an effect of 1. `deviation` gives each group's own change.
level_case <- function(label, treatment = function() arms(50), size = function(groups) 20,
                       deviation = function(treatment, size) rnorm(length(treatment), 0, 0.3),
                       individual = function(rows) rnorm(nrow(rows)), mix = c(slope = 0, drift = 0), ...) {
  new_case(label, 1, ..., function() {
    dose <- treatment()
    sizes <- rep_len(size(length(dose)), length(dose))
    rows <- study_rows(dose, sizes)
    rows$x <- rnorm(nrow(rows)) + mix[["drift"]] * rows$treatment * rows$period
    change <- dose + deviation(dose, sizes)
    rows$y <- rnorm(length(dose))[rows$group] + rows$period * change[rows$group] + mix[["slope"]] * rows$x +
      individual(rows)
    rows
  })
}

costs <- function(mean, rows) mean * rlnorm(length(mean), -1.5^2 / 2, 1.5)

lasting_costs <- function(mean, rows) {
  own <- matrix(rnorm(max(rows$person) * max(rows$group)), ncol = max(rows$group))[cbind(rows$person, rows$group)]
  mean * exp(1.2 * (sqrt(0.6) * own + sqrt(0.4) * rnorm(length(mean))) - 1.2^2 / 2)
}

by_arm <- function(treated, control) {
  function(treatment, size) rnorm(length(treatment), 0, ifelse(treatment == 1, treated, control))
}

by_dose <- function(treatment, size) rnorm(length(treatment), 0, sqrt(0.2^2 + (0.5 * treatment)^2))

spread <- function(sd) function(treatment, size) rnorm(length(treatment), 0, sd)

uneven_sizes <- function(groups) ceiling(rlnorm(groups, 2.5, 1.2))

# The effect of 1 is the mean over groups, and not over individuals.
size_and_effect <- level_case(
  "Larger groups have larger effects", size = function(groups) round(rlnorm(groups, 3, 0.8)) + 2,
  deviation = function(treatment, size) rnorm(length(size), 0.4 * treatment * (log(size) - mean_log_size), 0.2)
)
mean_log_size <- mean(log(round(qlnorm(ppoints(1e5), 3, 0.8)) + 2))

cases <- list(
  normal = level_case("The model is true"),
  costs = mean_case("Lognormal costs", 1000, 1500, costs),
  growing = mean_case("Costs, and treated groups grow from 20 to 100", 1000, 1000, costs, 100, 20, 100),
  visits = mean_case("Overdispersed counts", 1, 1.5, function(mean, rows) rnbinom(mean, 0.3, mu = mean), size = 30),
  rare = mean_case("A rare 0/1 outcome in cells of 15", 0.03, 0.08, size = 15, function(mean, rows) {
    rbinom(mean, 1, mean)
  }),
  zeros = mean_case("Costs, 70% of them zero", 300, 450, size = 30, function(mean, rows) {
    rbinom(mean, 1, 0.3) * rgamma(mean, 0.8, 0.8 * 0.3 / mean)
  }),
  bounded = mean_case("A score near its ceiling of 100", 85, 92, groups = 50, size = 20, function(mean, rows) {
    100 * rbeta(mean, 3 * mean / 100, 3 * (1 - mean / 100))
  }),
  matched = replace(mean_case("Costs of the same patients twice", 1000, 1500, lasting_costs, 60, 30), "id", "person"),
  skewed = level_case("Skewed errors of one size", individual = function(rows) exp(1.3 * rnorm(nrow(rows))) / 3),
  variances = level_case("Groups' variances differ widely", individual = function(rows) {
    rnorm(nrow(rows), 0, rlnorm(max(rows$group), 0, 0.7)[rows$group])
  }),
  sizes = level_case("Very uneven sizes", size = uneven_sizes, deviation = spread(0.1)),
  six = level_case("Six groups", function() arms(6)),
  two_treated = level_case("2 of 40 treated", function() arms(40, 2)),
  heavy = level_case("Heavy-tailed changes", deviation = function(treatment, size) 0.3 * rt(length(size), 2.5)),
  passing = level_case("Passing shocks to groups", individual = function(rows) {
    rnorm(nrow(rows)) + rnorm(max(rows$cell), 0, 0.7)[rows$cell]
  }),
  controls_vary = level_case("10 of 50 treated; controls vary", function() arms(50, 10), deviation = by_arm(0.2, 0.8)),
  varying = level_case(
    "10 of 50 treated; effect varies", function() arms(50, 10), deviation = by_arm(0.8, 0.2), aim = 0.9
  ),
  varying_five = level_case("5 of 50 treated; effect varies", function() arms(50, 5), deviation = by_arm(0.8, 0.2)),
  skewed_dose = level_case("A skewed dose; effect varies", function() rlnorm(50), deviation = by_dose, aim = 0.9),
  even_dose = level_case("A symmetric dose; effect varies", function() rnorm(50), deviation = by_dose),
  extreme_dose = level_case("One dose of 1,000; effect varies", function() c(rexp(49), 1000), deviation = by_dose),
  size_effect = size_and_effect,
  casemix = level_case(
    "A patient's covariate explains most", function() arms(20), deviation = spread(0.1),
    mix = c(slope = 3, drift = 0), formula = y ~ x
  ),
  drift = level_case(
    "The patients' mix drifts when treated", function() arms(20), mix = c(slope = 1, drift = 0.5), formula = y ~ x
  )
)
