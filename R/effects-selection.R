# The arguments that narrow, sum or re-base the effects. They join the request of new_request().

# Gives only those that differ from their defaults.
# events     Sorted event times, or a named list of such bins, earliest first.
# reference  Sorted event times.
# controls   "never".
# balanced, cumulative, total  TRUE.
check_selection <- function(events = NULL, balanced = FALSE, cumulative = FALSE, total = FALSE, reference = -1,
                            controls = "not_yet") {
  selection <- list(
    events = if (!is.null(events)) check_events(events), balanced = check_flag(balanced, "balanced"),
    cumulative = check_flag(cumulative, "cumulative"), total = check_flag(total, "total"),
    reference = check_reference(reference),
    controls = if (check_choice(controls, "controls", c("not_yet", "never")) == "never") "never"
  )
  Filter(function(value) !is.null(value) && !isFALSE(value), selection)
}

are_event_times <- function(x) {
  is.numeric(x) && length(x) > 0 && all(is.finite(x) & x == round(x) & abs(x) <= .Machine$integer.max)
}

as_event_times <- function(x) {
  sort(unique(as.integer(x)))
}

check_events <- function(events) {
  bins <- if (is.list(events)) events else list(events)
  if (length(bins) == 0 || !all(vapply(bins, are_event_times, NA))) {
    stop_argument(
      "events", "whole numbers such as `0:2`, or a list of them such as `list(early = 0:1, late = 2:5)`",
      if (length(bins) == 0) numeric() else Find(Negate(are_event_times), bins)
    )
  }
  if (is.list(events)) check_bins(lapply(bins, as_event_times)) else as_event_times(events)
}

check_bins <- function(bins) {
  names(bins) <- ifelse(rlang::names2(bins) == "", vapply(bins, show_events, ""), rlang::names2(bins))
  times <- unlist(bins, use.names = FALSE)
  if (anyDuplicated(times)) {
    stop_formula(
      paste0("`events` has ", name_events(times[duplicated(times)]), " in more than one bin."),
      "Put each event time in one bin. For windows that overlap, make a call for each, or use `cumulative = TRUE`."
    )
  }
  if (anyDuplicated(names(bins))) {
    stop_formula(
      paste0("`events` has two bins named ", show_values(names(bins)[anyDuplicated(names(bins))]), "."),
      "Give each bin a name of its own."
    )
  }
  bins[order(vapply(bins, min, 0))]
}

check_reference <- function(reference) {
  if (!are_event_times(reference) || any(reference >= 0)) {
    stop_argument("reference", "one or more event times before adoption, such as `-2` or `-3:-1`", reference)
  }
  if (any(reference != -1)) as_event_times(reference)
}

# "0 to 2", or "-4, -2 and 0 to 3".
show_events <- function(events) {
  events <- as_event_times(events)
  runs <- split(events, cumsum(c(TRUE, diff(events) > 1)))
  enumerate(vapply(runs, function(run) paste(unique(range(run)), collapse = " to "), ""), 10)
}

name_events <- function(events) {
  paste(if (length(unique(events)) == 1) "event" else "events", show_events(events))
}

# Only differences in mean outcomes add up. The request's own scale is replaced where the user chose none.
with_summable_scale <- function(request, data, scale) {
  summed <- intersect(c("total", "cumulative"), names(request))
  if (length(summed) == 0) {
    return(request)
  }
  if (isTRUE(request$total) && request$average == "groups") {
    stop_argument("average", "\"individuals\" with `total = TRUE`", "groups", "A total is a sum over individuals.")
  }
  averages <- if (has_several_measures(data)) "mean" else "link"
  summable <- estimand_with(data, averages = averages, over = "treated", compares = "difference")
  if (!is.null(scale) && !identical(request$estimand, summable)) {
    stop_argument(
      "scale", paste0(show_values(summable$scale), " or left out with `", summed[[1]], " = TRUE`"), scale,
      "Only differences in the treated groups' outcomes can be added up."
    )
  }
  replace(request, "estimand", list(summable))
}

# Each row of `found` (an `estimate` and its `draws`) times its own factor.
scale_estimates <- function(found, factors) {
  found$estimate <- found$estimate * factors
  found$draws <- found$draws * rep(factors, each = nrow(found$draws))
  found
}

# Changes the `about` of a table whose rows are sums.
describe_sums <- function(about, data, request) {
  if (isTRUE(request$total)) {
    about$label <- paste0(if (isTRUE(request$cumulative)) "Cumulative total" else "Total", " effect on ", data$outcome)
    about$total <- TRUE
  } else if (isTRUE(request$cumulative)) {
    about$label <- sub("^Effect", "Cumulative effect", about$label)
  }
  about
}

# What takes a total of `mass` to the user's individuals, time and weights.
mass_unit <- function(problem) {
  if (!is.null(problem$cells[["casemix"]]) && !family_of(problem)$has_variance) {
    stop_unsupported(
      "`total = TRUE` is not available with `casemix`, which gives risks and rates for the whole sample's case mix.",
      "Multiply the treated groups' own events by 1 - 1 / ratio, with the ratio from `hdid_effects()`."
    )
  }
  if (!is.null(problem$roles$weights) && !is.null(problem$cells[["mass"]]) && is.null(problem$cells[["weight"]])) {
    stop_unsupported("This fit was stored without the size of its weights, which a total needs.", "Fit it again.")
  }
  c(problem$cells[["mass_unit"]], 1)[[1]]
}
