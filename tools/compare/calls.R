# The calls that tools/compare-release makes on each case's result, `x`. A call that is refused is recorded too.

# One call for each combination of the arguments' values.
combinations <- function(call, ...) {
  values <- list(...)
  picks <- expand.grid(lapply(values, seq_along))
  lapply(seq_len(nrow(picks)), function(i) as.call(c(as.list(call), Map(`[[`, values, picks[i, ]))))
}

# Prints a result, and gives it as a table.
shown <- function(x, table = tidy) {
  print(x)
  table(x)
}

printed <- function(x, ...) {
  print(x, ...)
  NULL
}

scales <- c("difference", "ratio", "log_odds_ratio", "log_rate_ratio")
averages <- c("individuals", "groups")
estimators <- c("model", "contrast")

call_sets <- list(
  value = alist(x),
  print = alist(printed(x)),
  result = alist(printed(x), tidy(x), plot(x)),
  fit = c(
    alist(
      printed(x), printed(summary(x)), tidy(x), glance(x), augment(x), coef(x), confint(x), vcov(x), nobs(x),
      fitted(x), residuals(x), residuals(x, type = "pearson"), predict(x, interval = "confidence", se.fit = TRUE),
      as.array(x), hdid_groups(x), hdid_inclusion(x), shown(hdid_effects(x), identity),
      hdid_effects(x, average = "groups"), hdid_effects(x, estimator = "contrast"), hdid_effects(x, by = ~rural),
      rstantools::log_lik(x), rstantools::posterior_predict(x, ndraws = 3, seed = 1), tidy(update(x, method = "full"))
    ),
    combinations(quote(hdid_effects(x)), scale = scales)
  ),
  panel = c(
    alist(shown(hdid_effects(x, "event"), identity), shown(hdid_sensitivity(x))),
    combinations(quote(hdid_effects(x)), by = c("cohort", "period", "group")),
    combinations(quote(predict(x)), type = c("untreated", "effect"))
  ),
  two_periods = alist(
    coef(x, "baseline"), fitted(x, "baseline"), predict(x, interval = "prediction"), predict(x, type = "response")
  ),
  fit_in_depth = c(
    alist(
      printed(x, level = 0.8, digits = 2), printed(summary(x, level = 0.8)), tidy(x, conf.int = FALSE),
      tidy(x, conf.level = 0.8, exponentiate = TRUE), confint(x, 1, level = 0.8), formula(x), df.residual(x),
      as.matrix(x, "^tau", regex = TRUE), as.data.frame(x), posterior::as_draws(x), posterior::as_draws_df(x),
      posterior::as_draws_matrix(x), names(posterior::as_draws_rvars(x)), lengths(posterior::as_draws_list(x)),
      hdid_groups(x, level = 0.5), tidy(hdid_effects(x, ~rural, level = 0.8)), plot(hdid_effects(x, ~rural)),
      printed(hdid_effects(x, ~rural, scale = "ratio")), posterior::as_draws_df(hdid_effects(x)),
      predict(x, some_rows), predict(x, some_rows, interval = "confidence"), augment(x, newdata = some_rows),
      augment(x, data = some_rows), augment(x, interval = "confidence"), loo::loo(x)[c("estimates", "pointwise")],
      bayesplot::pp_check(x, "stat", ndraws = 5, seed = 1), as.data.frame(parameters::model_parameters(x)),
      shown(hdid_compare(x, c("null", "double"))), tidy(update(x, . ~ . - rural, seed = 2)),
      update(x, draws = 20, evaluate = FALSE), tidy(update(x, data = every_other_clinic)),
      shown(hdid_placebo(x, reps = 3, draws = 30, warmup = 20, seed = 1), function(x) list(tidy(x), glance(x))),
      hdid_effects(x, by = "wrong"), hdid_effects(x, scale = "wrong"), hdid_effects(x, wrong = 1),
      predict(x, type = "wrong"), tidy(x, conf.levl = 0.5), tidy(x, component = "wrong"), plot(x, "wrong")
    ),
    combinations(quote(tidy(x)), effects = c("fixed", "ran_pars")),
    combinations(quote(predict(x)), type = c("link", "response")),
    combinations(quote(hdid_effects(x, average = "groups")), scale = scales)
  ),
  two_periods_in_depth = c(
    alist(
      shown(hdid_sensitivity(x)), tidy(hdid_sensitivity(x, 0.5, 0.5)), hdid_effects(x, "event"),
      confint(x, component = "baseline"), vcov(x, "baseline"), residuals(x, component = "baseline"),
      predict(x, some_rows, component = "baseline"), coef(x, "exposure")
    )
  ),
  panel_in_depth = c(
    combinations(
      quote(hdid_effects(x)),
      by = c("event", "cohort"), estimator = estimators, average = averages, scale = list(NULL, "ratio")
    ),
    alist(
      tidy(hdid_sensitivity(x, M = 1, leads = 1, estimator = "contrast", average = "groups")),
      tidy(hdid_placebo(x, 2, "contrast", "groups", draws = 30, warmup = 20, seed = 1)),
      predict(x, some_rows, type = "untreated", se.fit = TRUE)
    )
  ),
  plots = combinations(quote(plot(x)), type = c("effect", "inclusion", "coefficients", "groups", "trace", "check")),
  panel_plots = c(
    combinations(quote(plot(x)), type = c("event", "paths", "cohorts", "adoption")),
    alist(plot(hdid_sensitivity(x)), plot(hdid_placebo(x, reps = 2, draws = 30, warmup = 20, seed = 1)))
  ),
  effect_plot = alist(plot(x)),
  comparison = alist(printed(x), tidy(x), hdid_inclusion(x), plot(x), plot(x, "inclusion")),
  study = alist(printed(x), summary(x), tidy(x), hdid_inclusion(x), as.data.frame(x)),
  study_plots = combinations(quote(plot(x)), type = c("performance", "estimates", "inclusion"))
)
