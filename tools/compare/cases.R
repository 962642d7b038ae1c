# What tools/compare-release makes with each version, and which sets of calls it then makes on the result.

# Simulated patients, most of them seen in several years. They are made without hdid, so that no version changes them.
patients <- local({
  set.seed(1)
  rows <- expand.grid(patient = 1:12, year = 2001:2006, clinic = 1:16, KEEP.OUT.ATTRS = FALSE)
  by_clinic <- function(values) values[rows$clinic]
  rows$patient <- 12 * rows$clinic + rows$patient
  rows$adopted <- by_clinic(rep(c(2003, 2005, NA, 2004, NA), length.out = 16))
  rows$treated <- as.double(!is.na(rows$adopted) & rows$year >= rows$adopted)
  rows$dose <- rows$treated * by_clinic(runif(16, 0.5, 2))
  rows$funds <- (rows$year - 2001) * by_clinic(rnorm(16)) / 5
  rows$rural <- by_clinic(rep(0:1, 8))
  rows$area <- by_clinic(rep(c("east", "north", "west"), length.out = 16))
  rows$age <- rnorm(nrow(rows), 60, 10)
  rows$w <- runif(nrow(rows), 0.5, 2)
  rows$time <- runif(nrow(rows), 1, 3)
  drift <- rnorm(96, sd = 0.2)[6 * rows$clinic + rows$year - 2006]
  risk <- by_clinic(rnorm(16, sd = 0.4)) + drift + (rows$age - 60) / 50 + rows$treated * (0.3 + 0.4 * rows$rural)
  rows$y <- risk + rnorm(204)[rows$patient] + rnorm(nrow(rows))
  rows$event <- rbinom(nrow(rows), 1, plogis(risk))
  rows$count <- rpois(nrow(rows), rows$time * exp(risk))
  rows[runif(nrow(rows)) < by_clinic(runif(16, 0.5, 1)), ]
})
some_rows <- patients[patients$clinic <= 3, ]
every_other_clinic <- patients[patients$clinic %% 4 < 2, ]
gaps <- transform(subset(patients, !(clinic == 3 & year < 2003 | clinic == 4 & year == 2005)), y = replace(y, 1:3, NA))
imputed <- lapply(1:2, function(shift) transform(patients, y = y + shift * (patient %% 7 == 0)))
summaries <- do.call(rbind, lapply(split(patients, ~ clinic + year), function(cell) {
  data.frame(
    cell[1, c("clinic", "year", "adopted", "treated", "rural")],
    y = mean(cell$y), n = nrow(cell), sd = sd(cell$y), events = sum(cell$event), count = sum(cell$count),
    time = sum(cell$time)
  )
}))

# The fitters are called in full, with the user's own expressions, since update() reads the call.
fit_call <- function(fitter, formula, ...) {
  usual <- alist(
    data = patients, group = "clinic", period = "year", treatment = "treated",
    chains = 2, draws = 30, warmup = 30, seed = 1
  )
  if (fitter == "hdid_fit") {
    usual$periods <- c(2002, 2006)
  }
  as.call(c(as.name(fitter), formula, utils::modifyList(usual, as.list(substitute(list(...)))[-1])))
}

case <- function(code, calls) {
  list(code = substitute(code), calls = calls)
}

# The same arguments for hdid_fit() and hdid_panel(), or for one of them.
fits <- function(label, formula, ..., kinds = c("two_periods", "panel"), deep = FALSE, plots = FALSE) {
  formula <- substitute(formula)
  made <- lapply(kinds, function(kind) {
    is_panel <- kind == "panel"
    list(code = fit_call(if (is_panel) "hdid_panel" else "hdid_fit", formula, ...), calls = c(
      "fit", kind, if (deep) paste0(c("fit", kind), "_in_depth"), if (plots) c("plots", if (is_panel) "panel_plots"),
      if (deep && !plots) "effect_plot"
    ))
  })
  stats::setNames(made, paste0(kinds, "/", label))
}

refused <- function(label, formula, ...) {
  lapply(eval(substitute(fits(label, formula, ...))), function(made) list(code = made$code, calls = "print"))
}

fit_cases <- c(
  fits("gaussian", y ~ rural + age + area + pre(age), deep = TRUE, plots = TRUE),
  fits("binomial", event ~ rural, family = "binomial", deep = TRUE, plots = TRUE),
  fits("poisson", count ~ rural + offset(log(time)), family = "poisson", deep = TRUE),
  fits("bare", y ~ 1, method = "null"),
  fits("sufficient", y ~ rural + age, method = "sufficient", keep = ~rural, thin = 2),
  fits("rule", y ~ rural + age, method = hdid_rule(c(0.2, 0.9)), prior = hdid_prior(spike = 0.05, inclusion = 0.3)),
  fits("paper", y ~ rural + age, prior = hdid_prior_paper()),
  fits("followed", y ~ rural, id = "patient", method = hdid_adjust(change = ~rural)),
  fits("weighted", y ~ rural, weights = "w", casemix = ~age),
  fits("binomial_everything", event ~ 1, family = "binomial", weights = "w", casemix = ~age, id = "patient"),
  fits("poisson_casemix", count ~ 1, family = "poisson", casemix = ~age),
  fits("summaries", y ~ rural, data = summaries, n = "n", sd = "sd"),
  fits("one_row", y ~ rural, data = summaries),
  fits("trials", cbind(events, n - events) ~ 1, data = summaries, family = "binomial"),
  fits("imputed", y ~ rural, data = imputed),
  fits("gaps", y ~ age, data = gaps),
  fits("dose", y ~ rural, treatment = "dose", kinds = "two_periods"),
  fits("treatments", y ~ rural, treatment = c("treated", "funds"), method = "double", kinds = "two_periods"),
  fits("modifiers", y ~ age, modifiers = ~rural, method = "separate", kinds = "two_periods", deep = TRUE),
  fits("binomial_modifiers", event ~ 1, modifiers = ~rural, family = "binomial", kinds = "two_periods"),
  fits("gibbs", y ~ rural + age, sampler = "gibbs", method = "shared", kinds = "two_periods"),
  fits("dose", y ~ rural, treatment = "dose", effect = "constant", kinds = "panel", deep = TRUE),
  fits("exposure", y ~ 1, effect = "exposure", randomised = TRUE, kinds = "panel"),
  fits("binomial_exposure", event ~ rural, effect = "exposure", family = "binomial", kinds = "panel", deep = TRUE),
  fits("poisson_constant", count ~ 1, effect = "constant", family = "poisson", kinds = "panel"),
  fits("anticipation", y ~ 1, treatment = NULL, adoption = "adopted", anticipation = 1, kinds = "panel"),
  fits("uneven", y ~ 1, periods = c(2001, 2002, 2004, 2006), randomised = TRUE, kinds = "panel"),
  refused("no_column", y ~ absent),
  refused("no_group", y ~ 1, group = "absent"),
  refused("not_events", y ~ 1, family = "binomial"),
  refused("n_alone", y ~ 1, data = summaries, n = "n"),
  refused("unknown_argument", y ~ 1, drawz = 10),
  refused("no_draws", y ~ 1, draws = 0),
  refused("own_baseline", y ~ pre(y)),
  refused("nobody_treated", y ~ 1, data = transform(patients, treated = 0))
)

fixture <- function(file) {
  readRDS(file.path(root, "tests", "testthat", "fixtures", file))
}

stored_cases <- function(pattern, part, calls) {
  do.call(c, lapply(dir(file.path(root, "tests", "testthat", "fixtures"), pattern), function(file) {
    objects <- names(fixture(file)[[part]])
    made <- lapply(objects, function(name) list(code = bquote(fixture(.(file))[[.(part)]][[.(name)]]), calls = calls))
    stats::setNames(made, paste0("stored/", sub("[.]rds$", "", file), "/", objects))
  }))
}

design <- function(...) {
  hdid_design(groups = 14, size = 6, exposure = c(1, 0), baseline = c(1, 1), change = c(1, 0), ...)
}

staggered <- function(...) {
  design(periods = 5, adoption = c(3, 4, NA), ...)
}

study <- function(design, methods = c("full", "efficient"), ...) {
  hdid_study(design, methods, reps = 4, draws = 40, warmup = 30, seed = 1, cores = 1, ...)
}

resumed <- function(checkpoint) {
  folder <- tempfile()
  dir.create(folder)
  file.copy(dir(file.path(root, "tests", "testthat", "fixtures", checkpoint), full.names = TRUE), folder)
  methods <- list("efficient", mine = hdid_rule(c(0.5, 0.9)))
  hdid_study(design(), methods, reps = 4, draws = 200, seed = 1, cores = 1, checkpoint = folder)
}

other_cases <- list(
  "stored/study-v1" = case(fixture("study-v1.rds")$study, "study"),
  "stored/study-v2" = case(fixture("study-v2.rds")$study, "study"),
  "stored/checkpoint-v1" = case(resumed("checkpoint-v1"), "study"),
  "stored/checkpoint-v2" = case(resumed("checkpoint-v2"), "study"),
  "study/gaussian" = case(study(design()), c("study", "study_plots")),
  "study/binomial" = case(study(design(family = "binomial", treatment = "binary")), "study"),
  "study/poisson" = case(study(design(family = "poisson", effect = 0.2, casemix = 0.5, overlap = 0.5)), "study"),
  "study/panel" = case(study(staggered(effect_growth = 0.2), "double"), "study"),
  "study/wedge" = case(study(staggered(randomised = TRUE, family = "binomial"), "null", effect = "exposure"), "study"),
  "simulate/two_periods" = case(hdid_simulate(design(overlap = 0.5, correlation = 0.5, skewness = 2), 1), "value"),
  "simulate/panel" = case(hdid_simulate(staggered(tau_passing = 0.5, family = "poisson"), 1), "value"),
  "design" = case(update(staggered(), effect = 2), "print"),
  "bias" = case(hdid_bias(design(), reps = 20, seed = 1), "value"),
  "prior" = case(list(hdid_prior(), hdid_prior_paper(), hdid_rule(), hdid_adjust()), "print"),
  "score" = case(hdid_score(pcmh_survey, "clinic", "year", names(pcmh_survey)[-(1:2)]), c("value", "print")),
  "comparison" = case(hdid_compare(eval(fit_call("hdid_fit", quote(y ~ rural + age)))), "comparison"),
  "sensitivity" = case(hdid_sensitivity(eval(fit_call("hdid_fit", quote(y ~ rural + age)))), "result")
)

cases <- c(
  fit_cases, stored_cases("^fits-", "fits", c("fit", "two_periods")),
  stored_cases("^panels-", "panels", c("fit", "panel")), stored_cases("^results-", "results", "print"), other_cases
)
