# Simulated costs and surveys, and the estimators that tools/check-costs compares on them. Half of the groups are
# treated in the second half of the periods. A data set's `truth` is a log ratio of means for costs, and otherwise a
# difference in means.

# One row for each individual and period, with the `level` of their cell.
cost_study_rows <- function(groups, periods, sizes, level_sd, drift_sd) {
  cells <- expand.grid(group = seq_len(groups), period = seq_len(periods))
  cells$arm <- as.double(cells$group %% 2 == 0)
  cells$treated <- cells$arm * (cells$period > periods / 2)
  steps <- cbind(rnorm(groups, 0, level_sd), matrix(rnorm(groups * (periods - 1), 0.05, drift_sd), groups))
  cells$level <- c(t(apply(steps, 1, cumsum)))
  sizes <- rep_len(sizes, groups)[cells$group]
  rows <- cells[rep(seq_along(sizes), sizes), ]
  rows$id <- rows$group * 1e5 + sequence(sizes)
  rows
}

# A share of `zeros`, and otherwise lognormal. `lasting` is the share of each deviate's variance that stays with the
# individual. With `by_use`, the treatment changes who has any cost, and not how much they spend.
draw_costs <- function(groups = 30, periods = 2, sizes = 50, ratio = 0.8, zeros = 0.3, log_sd = 1.2, level_sd = 0.3,
                       drift_sd = 0.1, lasting = 0, by_use = FALSE) {
  rows <- cost_study_rows(groups, periods, sizes, level_sd, drift_sd)
  person <- match(rows$id, unique(rows$id))
  deviate <- function() sqrt(lasting) * rnorm(max(person))[person] + sqrt(1 - lasting) * rnorm(nrow(rows))
  effect <- ratio^rows$treated
  used <- pnorm(deviate()) < (1 - zeros) * if (by_use) effect else 1
  rows$y <- used * 1000 * exp(rows$level + log_sd * deviate()) * if (by_use) 1 else effect
  structure(rows, truth = log(ratio))
}

# Each group is a stratum with `units` sampling units in each period, unless the units `span` the groups of a period.
# A unit's shock is then shared by all its rows ("all"), or by those in the same arm ("arms"). Or the same units are
# sampled in every period ("periods").
draw_survey <- function(groups = 20, periods = 2, sizes = 60, units = 4, span = "none", unit_sd = 0.3, binary = FALSE) {
  rows <- cost_study_rows(groups, periods, sizes, 0.3, 0.03)
  draw <- rows$id %% units
  rows$stratum <- switch(span, none = paste(rows$group, rows$period), periods = rows$group, rows$period)
  rows$unit <- paste(rows$stratum, draw)
  shocked <- factor(paste(rows$unit, if (span == "arms") rows$arm))
  rows$weight <- exp(rnorm(nrow(rows), 0, 0.5))
  linear <- rows$level + rnorm(nlevels(shocked), 0, unit_sd)[shocked]
  rows$y <- if (binary) rbinom(nrow(rows), 1, plogis(2 * linear)) else rnorm(nrow(rows), linear + 0.3 * rows$treated)
  structure(rows, truth = if (binary) 0 else 0.3)
}

as_design <- function(rows) {
  survey::svydesign(~unit, strata = ~stratum, weights = ~weight, data = rows)
}

# Every estimator gives an estimate and its 95% limits.
hdid_limits <- function(data, rows, seed, ..., scale = NULL) {
  fit <- suppressMessages(suppressWarnings(if (max(rows$period) == 2) {
    hdid::hdid_fit(y ~ 1, data, "group", "period", "treated", ..., chains = 1, draws = 1000, warmup = 100, seed = seed)
  } else {
    hdid::hdid_panel(
      y ~ 1, data, "group", "period", "treated", ...,
      assignment = "traits", chains = 1, draws = 400, warmup = 150, seed = seed, cores = 1
    )
  }))
  found <- suppressWarnings(hdid::hdid_effects(fit, scale = scale))
  c(found$estimate, found$conf.low, found$conf.high)
}

# The cells' totals give the coefficient and the clustered error that the individuals' rows do. The error has the usual
# correction for the number of groups, and the interval is a t interval.
clustered_glm_limits <- function(rows) {
  cells <- stats::aggregate(cbind(y, n = 1) ~ group + period + treated, rows, sum)
  model <- stats::glm(y ~ treated + factor(group) + factor(period) + offset(log(n)), stats::quasipoisson(), cells)
  x <- stats::model.matrix(model)
  scores <- rowsum(x * (cells$y - model$fitted.values), cells$group) %*% summary(model)$cov.unscaled[, "treated"]
  groups <- nrow(scores)
  error <- sqrt(sum(scores^2) * groups / (groups - 1))
  stats::coef(model)[["treated"]] + c(0, -1, 1) * stats::qt(0.975, groups - 1) * error
}

svyglm_limits <- function(design, family) {
  model <- survey::svyglm(y ~ treated + arm + factor(period), design, family = family)
  error <- survey::SE(model)[["treated"]]
  stats::coef(model)[["treated"]] + c(0, -1, 1) * stats::qt(0.975, survey::degf(design)) * error
}

cost_case <- function(label, ..., id = NULL, reps = 200) {
  list(label = label, reps = reps, draw = function() draw_costs(...), estimators = list(
    hdid = function(rows, seed) log(hdid_limits(rows, rows, seed, family = "quasipoisson", id = id, scale = "ratio")),
    peer = function(rows, seed) clustered_glm_limits(rows)
  ))
}

survey_case <- function(label, ..., family = "gaussian", reps = 100) {
  peer_family <- if (family == "binomial") stats::quasibinomial() else stats::gaussian()
  list(label = label, reps = reps, draw = function() draw_survey(..., binary = family == "binomial"), estimators = list(
    hdid = function(rows, seed) hdid_limits(as_design(rows), rows, seed, family = family),
    without = function(rows, seed) hdid_limits(rows, rows, seed, family = family, weights = "weight"),
    peer = function(rows, seed) svyglm_limits(as_design(rows), peer_family)
  ))
}

cost_cases <- list(
  costs = cost_case("30 groups of 50", reps = 600),
  few_groups = cost_case("8 groups", groups = 8),
  uneven = cost_case("Groups of 10 to 300, whose costs differ widely", sizes = c(10, 30, 300), level_sd = 0.8),
  heavy = cost_case("Log sd of 2, and smaller treated groups", log_sd = 2, sizes = c(100, 15)),
  sparse = cost_case("Groups of 5, with 70% zeros", sizes = 5, zeros = 0.7),
  single = cost_case("200 groups of 1", groups = 200, sizes = 1, reps = 60),
  tripled = cost_case("The treatment triples costs", ratio = 3),
  by_use = cost_case("The treatment adds zeros", by_use = TRUE),
  followed = cost_case("The same patients, with `id`", lasting = 0.7, id = "id"),
  panel = cost_case("Panel of 20 groups of 50, in 6 periods", groups = 20, periods = 6, reps = 250),
  panel_uneven = cost_case(
    "Panel, with groups of 10 to 300 whose costs differ widely",
    groups = 18, periods = 6, sizes = c(10, 30, 300), level_sd = 0.8, reps = 150
  ),
  survey = survey_case("4 units in each cell"),
  survey_binary = survey_case("4 units in each cell, binary outcome", family = "binomial"),
  survey_all = survey_case("15 units a period, which span the groups", units = 15, span = "all"),
  survey_arms = survey_case("The same, with shocks that differ by arm", units = 15, span = "arms"),
  survey_panel = survey_case("Panel with the same units in 4 periods", periods = 4, span = "periods", reps = 100)
)

# A row for each estimator, on the same data sets.
measure_cost_case <- function(case, reps = case$reps) {
  errors <- vapply(seq_len(reps), FUN.VALUE = matrix(0, 3, length(case$estimators)), function(seed) {
    rows <- withr::with_seed(seed, case$draw())
    vapply(case$estimators, function(estimator) estimator(rows, seed), numeric(3)) - attr(rows, "truth")
  })
  data.frame(
    estimator = names(case$estimators), reps = reps, coverage = rowMeans(errors[2, , ] <= 0 & errors[3, , ] >= 0),
    bias = rowMeans(errors[1, , ]), rmse = sqrt(rowMeans(errors[1, , ]^2)),
    width = rowMeans(errors[3, , ] - errors[2, , ]), row.names = NULL
  )
}
