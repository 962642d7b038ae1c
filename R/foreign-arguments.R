# The dots of our methods of other packages' generics. Their callers, such as mice and modelsummary, pass arguments
# that mean nothing here, and those are ignored. One that asks for a different number than we would give is refused.

# By remedy, the arguments by which other models' methods change their numbers. A method that has the argument itself
# never finds it in its dots.
refused_arguments <- list(
  "Choose which effects to report, and how to average them, in `hdid_effects()`." = c("average", "estimator", "by"),
  "Set an interval's probability with `level` (`conf.level` in `tidy()`), in the call that computes it." =
    c("level", "conf.level", "conf_level", "ci", "prob", "probs"),
  "Estimates, standard errors and equal-tailed intervals come from the posterior, which allows for groups." = c(
    "vcov", "vcov.", "cluster", "se.type", "dispersion", "robust", "method", "conf.method", "ci_method", "centrality",
    "estimate.method"
  ),
  "For ratios, use `tidy(fit, exponentiate = TRUE)` or `hdid_effects(fit, scale = )`." =
    c("exponentiate", "exp", "transform", "scale", "standardize"),
  "See `type` in `predict()` and `residuals()` for the kinds of value that there are." =
    c("type", "type.predict", "type.residuals", "terms", "scaled"),
  "Leave it out. For estimates that include each group's own random effects, use `hdid_groups()`." =
    c("re.form", "re_formula"),
  "For other data or for intervals, see `predict()`. For draws, see `as.matrix()`." =
    c("newdata", "data", "weights", "offset", "interval", "se.fit", "se_fit", "summary"),
  "Choose variables or draws with `posterior::subset_draws(posterior::as_draws(fit), ...)`." =
    c("variable", "pars", "regex_pars", "draw", "ndraws", "draw_ids", "subset", "inc_warmup"),
  "`loo()` refits the model for a group whose Pareto k is too high: see its argument `refit`." =
    c("moment_match", "reloo", "k_threshold"),
  "`tidy(fit)` lists every component of a fit, and `cov2cor(vcov(fit))` gives correlations." =
    c("component", "effects", "correlation")
)

# The values of those that ask for what we give anyway.
harmless_values <- list(
  robust = FALSE, method = "quantile", conf.method = "quantile", ci_method = c("quantile", "eti"), centrality = "mean",
  estimate.method = "mean", exponentiate = FALSE, exp = FALSE, transform = FALSE, standardize = FALSE, scaled = FALSE,
  interval = "none", se.fit = FALSE, se_fit = FALSE, summary = TRUE, inc_warmup = FALSE, moment_match = FALSE,
  reloo = FALSE, component = c("all", "conditional"), effects = c("all", "fixed"), correlation = FALSE
)

is_harmless <- function(name, value) {
  # In lme4 and brms, NULL asks for each group's own random effects.
  if (is.null(value)) {
    return(!name %in% c("re.form", "re_formula"))
  }
  is.atomic(value) && isTRUE(value %in% harmless_values[[name]])
}

# Call as check_foreign_dots(...). Only refused arguments, and those without names, are evaluated.
check_foreign_dots <- function(...) {
  ours <- own_arguments(sys.function(sys.parent()))
  dots <- rlang::enquos0(...)
  for (i in which(!vapply(dots, rlang::quo_is_missing, NA))) {
    name <- rlang::names2(dots)[[i]]
    # Most such generics take new data second, where users need not name it.
    if (name == "" && is.data.frame(...elt(i))) name <- "newdata"
    if (name == "") check_not_second_fit(...elt(i))
    if (!warn_of_near_miss(name, ours)) check_foreign_argument(name, ...elt(i), ours)
  }
}

check_not_second_fit <- function(value) {
  if (inherits(value, c("hdid_model", "hdid_fit", "hdid_panel"))) {
    stop_formula(
      "This takes one fit at a time, and was given another.",
      "Call it on each fit. To compare their predictions, use `loo::loo_compare(loo::loo(fit1), loo::loo(fit2))`."
    )
  }
}

check_foreign_argument <- function(name, value, ours) {
  remedy <- names(Filter(function(refused) name %in% refused, refused_arguments))
  if (length(remedy) > 0 && !is_harmless(name, value)) {
    stop_formula(
      paste0("There is no argument `", name, "` here, and ignoring ", show_object(value), " could mislead."),
      remedy, if (length(ours) > 0) paste0("The arguments here are ", show_names(ours, Inf), ".")
    )
  }
}

# For a method whose answer no argument could change. Table makers hand glance() whatever was meant for tidy().
ignore_foreign_dots <- function(...) {
  ours <- own_arguments(sys.function(sys.parent()))
  for (given in setdiff(...names(), c("", NA))) {
    warn_of_near_miss(given, ours)
  }
}

own_arguments <- function(method) {
  setdiff(names(formals(method))[-1], "...")
}

# Gives whether it warned.
warn_of_near_miss <- function(given, ours) {
  meant <- ours[nzchar(given) & is_near_miss(given, ours)]
  if (length(meant) > 0) {
    warn_hdid(
      paste0("There is no argument ", show_names(given), ", so it was ignored."),
      paste0("Did you mean ", show_names(meant[[1]]), "?"),
      class = "hdid_warning_argument"
    )
  }
  length(meant) > 0
}

# A slip of a letter or two, or `level` for `conf.level` and the reverse.
is_near_miss <- function(given, names) {
  bare <- function(name) gsub("^conf|[._]", "", tolower(name))
  bare(given) == bare(names) | utils::adist(given, names, ignore.case = TRUE)[1, ] <= pmin(2, nchar(names) %/% 3)
}
