# Simulated studies with known effects. None is drawn from the model's own prior.

# One row of summaries for each cell. Groups have a level, a random walk and passing shocks, and individuals an sd of 3.
draw_cells <- function(adoption, periods, size = 30) {
  groups <- length(adoption)
  cells <- expand.grid(group = seq_len(groups), period = seq_len(periods))
  shocks <- function(sd) matrix(stats::rnorm(nrow(cells), sd = sd), groups)
  cells$adoption <- adoption[cells$group]
  cells$event <- cells$period - cells$adoption
  cells$treated <- !is.na(cells$event) & cells$event >= 0
  cells$n <- round(size * exp(stats::rnorm(groups, sd = 0.4)))[cells$group]
  walk <- t(apply(shocks(0.3), 1, cumsum))
  cells$untreated <- stats::rnorm(groups)[cells$group] + sin(cells$period) + c(walk + shocks(0.3))
  cells
}

observe <- function(cells, effect) {
  cells$effect <- ifelse(cells$treated, effect, 0)
  cells$y <- cells$untreated + cells$effect + stats::rnorm(nrow(cells), sd = 3 / sqrt(cells$n))
  cells$sd <- 3 * sqrt(stats::rchisq(nrow(cells), cells$n - 1) / (cells$n - 1))
  cells
}

# The keenest groups adopt first, in periods 4 to 7.
staggered <- function(treated, keenness = stats::runif(50)) {
  dates <- if (treated == 1) 6 else sort(rep_len(4:7, treated))
  dates[rank(-keenness)]
}

fit_means <- function(cells, formula = y ~ 1, ...) {
  short_fit(formula, cells, n = "n", sd = "sd", ...)
}

true_effect <- function(cells, among = cells$treated) {
  stats::weighted.mean(cells$effect[among], cells$n[among])
}

judge_overall <- function(fit, truth) {
  overall <- hdid::hdid_effects(fit)
  c(error = overall$estimate - truth, covers = covers(overall, truth))
}

judge_events <- function(fit, cells) {
  events <- hdid::hdid_effects(fit, "event")
  truth <- vapply(events$event, function(event) true_effect(cells, cells$event %in% event), 0)
  leads <- attr(events, "leads")
  c(band = all(events$band.low <= truth & truth <= events$band.high), alarm = leads$p.value < 0.05, drift = leads$drift)
}

growing <- function(treated, drift = 0) {
  function() {
    cells <- draw_cells(staggered(treated), 10)
    cells$untreated <- cells$untreated + drift * cells$period * !is.na(cells$adoption)
    cells <- observe(cells, (1 + cells$event) * (8 - cells$adoption) / 4)
    fit <- fit_means(cells)
    c(judge_overall(fit, true_effect(cells)), judge_events(fit, cells))
  }
}

# Half the groups jump, by different amounts, over the same three periods.
jumping <- function() {
  cells <- draw_cells(staggered(5), 10)
  jump <- stats::rbinom(50, 1, 0.5) * stats::rexp(50, 1 / 3)
  cells$untreated <- cells$untreated + jump[cells$group] * pmin(pmax(cells$period - 4, 0), 3) / 3
  cells <- observe(cells, 1)
  judge_overall(fit_means(cells), 1)
}

# `x1` draws groups to adopt, and moves their outcome along `path`. Twenty more candidates do nothing.
confounded <- function(path) {
  function() {
    x <- matrix(stats::rnorm(50 * 21), 50, dimnames = list(NULL, paste0("x", 1:21)))
    cells <- draw_cells(staggered(20, x[, 1] + stats::rnorm(50)), 10)
    cells$untreated <- cells$untreated + x[cells$group, 1] * path[cells$period]
    cells <- cbind(observe(cells, 1), x[cells$group, ])
    judge_overall(fit_means(cells, stats::reformulate(colnames(x), "y")), 1)
  }
}

# About one event in each cell, and the treatment cuts the odds by two fifths.
rare <- function() {
  cells <- draw_cells(staggered(20), 10, size = 200)
  log_odds <- -5.4 + 0.3 * cells$untreated
  risk <- stats::plogis(log_odds + log(0.6) * cells$treated)
  cells$effect <- risk - stats::plogis(log_odds)
  cells$events <- stats::rbinom(nrow(cells), cells$n, risk)
  judge_overall(short_fit(cbind(events, n - events) ~ 1, cells, family = "binomial"), true_effect(cells))
}

# Three clusters cross over in each of periods 2 to 5.
wedge <- function(effect, growth) {
  function() {
    cells <- draw_cells(sample(rep(2:5, 3)), 5)
    cells <- observe(cells, 1 + growth * cells$event + stats::rnorm(12, sd = 0.3)[cells$group])
    fit <- fit_means(cells, effect = effect, randomised = TRUE)
    compared <- cells$treated & (effect != "flexible" | cells$period < 5)
    warned <- if (effect == "constant") c(warned = "effect_not_constant" %in% fit$notes$kind)
    c(judge_overall(fit, true_effect(cells, compared)), warned)
  }
}

scenarios <- list(
  "Growing effects, 20 treated" = growing(20),
  "Growing effects, 1 treated" = growing(1),
  "Half the groups jump, 5 treated" = jumping,
  "A gradual confounder" = confounded(0:9 / 4),
  "A confounder that acts at once" = confounded(1.5 * (1:10 >= 6)),
  "A weak confounder" = confounded(0:9 / 20),
  "Rare events" = rare,
  "Stepped wedge, flexible" = wedge("flexible", 0.5),
  "Stepped wedge, by exposure" = wedge("exposure", 0.5),
  "Stepped wedge, constant" = wedge("constant", 0),
  "Stepped wedge, wrongly constant" = wedge("constant", 0.5)
)

summarise_scenario <- function(name, runs) {
  if (is.null(runs)) {
    return(NULL)
  }
  share <- function(column) if (is.null(runs[[column]])) NA_real_ else mean(runs[[column]])
  data.frame(
    scenario = name, reps = nrow(runs), coverage = share("covers"),
    coverage_mcse = share_error(share("covers"), nrow(runs)),
    bias = share("error"), rmse = sqrt(mean(runs$error^2)), band_coverage = share("band"), lead_alarms = share("alarm"),
    detectable_drift = share("drift"), warnings = share("warned")
  )
}

# The last row gives the treated groups the drift that the first row's checks say they would catch four times in five.
measure_scenarios <- function(reps) {
  run <- function(name, once) summarise_scenario(name, replicate_named(name, reps, once))
  table <- do.call(rbind, Map(run, names(scenarios), scenarios, USE.NAMES = FALSE))
  rbind(table, run("Trends not parallel", growing(20, table$detectable_drift[[1]])))
}
