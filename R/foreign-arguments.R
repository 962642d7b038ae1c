# The dots of our methods of other packages' generics. Their callers, such as mice and modelsummary, pass arguments
# that mean nothing here, and those are ignored. One that asks for a different number than we would give is refused.

# Call as check_foreign_dots(...). Only the arguments in `unmet_requests`, and those without names, are evaluated.
check_foreign_dots <- function(...) {
  if (...length() == 0) {
    return(invisible())
  }
  ours <- own_arguments(sys.function(sys.parent()))
  given <- names_of_dots(...)
  for (i in which(!given %in% c("", NA))) {
    request <- Find(function(request) given[[i]] %in% names(request$harmless), unmet_requests)
    if (!warn_of_near_miss(given[[i]], ours) && !is.null(request)) {
      check_request(given[[i]], ...elt(i), request, ours)
    }
  }
}

# Most such generics take new data second, where users need not name it, so an unnamed data frame counts as `newdata`.
names_of_dots <- function(...) {
  given <- as.character(...names())[seq_len(...length())]
  for (i in which(given %in% c("", NA))) {
    if (!eval(call("missing", as.name(paste0("..", i)))) && is.data.frame(...elt(i))) given[[i]] <- "newdata"
  }
  given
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
  meant <- ours[is_near_miss(given, ours)]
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

check_request <- function(name, value, request, ours) {
  listed <- is.atomic(value) && length(value) == 1 && value %in% request$harmless[[name]]
  if (listed || (is.null(value) && !isTRUE(request$even_null))) {
    return(invisible())
  }
  stop_hdid(
    paste0("There is no argument ", show_names(name), " here, and ignoring ", show_object(value), " could mislead."),
    request$remedy, if (length(ours) > 0) paste0("The arguments here are ", show_names(ours, Inf), "."),
    class = "hdid_error_argument"
  )
}

# Arguments by which other models' methods change their numbers. Beside each are the values, other than NULL, that ask
# for what we give anyway. A method that has the argument itself never finds it in its dots.
unmet_requests <- list(
  list(
    harmless = list(average = NULL, estimator = NULL, by = NULL),
    remedy = "Choose which effects to report, and how to average them, in `hdid_effects()`."
  ),
  list(
    harmless = list(level = NULL, conf.level = NULL, conf_level = NULL, ci = NULL, prob = NULL, probs = NULL),
    remedy = "Set an interval's probability with `level` (`conf.level` in `tidy()`), in the call that computes it."
  ),
  list(
    harmless = list(
      vcov = NULL, vcov. = NULL, cluster = NULL, se.type = NULL, dispersion = NULL, robust = FALSE,
      method = "quantile", conf.method = "quantile", ci_method = c("quantile", "eti"), centrality = "mean",
      estimate.method = "mean"
    ),
    remedy = "Estimates, standard errors and equal-tailed intervals come from the posterior, which allows for groups."
  ),
  list(
    harmless = list(exponentiate = FALSE, exp = FALSE, transform = FALSE, scale = NULL, standardize = FALSE),
    remedy = "For ratios, use `tidy(fit, exponentiate = TRUE)` or `hdid_effects(fit, scale = )`."
  ),
  list(
    harmless = list(type = NULL, type.predict = NULL, type.residuals = NULL, terms = NULL, scaled = FALSE),
    remedy = "See `type` in `predict()` and `residuals()` for the kinds of value that there are."
  ),
  list(
    # In lme4 and brms, NULL asks for each group's own random effects.
    harmless = list(re.form = NULL, re_formula = NULL), even_null = TRUE,
    remedy = "Leave it out. For estimates that include each group's own random effects, use `hdid_groups()`."
  ),
  list(
    harmless = list(
      newdata = NULL, data = NULL, weights = NULL, offset = NULL, interval = "none", se.fit = FALSE, se_fit = FALSE,
      summary = TRUE
    ),
    remedy = "For other data or for intervals, see `predict()`. For draws, see `as.matrix()`."
  ),
  list(
    harmless = list(
      variable = NULL, pars = NULL, regex_pars = NULL, draw = NULL, ndraws = NULL, draw_ids = NULL, subset = NULL,
      inc_warmup = FALSE
    ),
    remedy = "Choose variables or draws with `posterior::subset_draws(posterior::as_draws(fit), ...)`."
  ),
  list(
    harmless = list(moment_match = FALSE, reloo = FALSE, k_threshold = NULL),
    remedy = "`loo()` refits the model for a group whose Pareto k is too high: see its argument `refit`."
  ),
  list(
    harmless = list(component = c("all", "conditional"), effects = c("all", "fixed"), correlation = FALSE),
    remedy = "`tidy(fit)` lists every component of a fit, and `cov2cor(vcov(fit))` gives correlations."
  )
)
