# Which cells a request is about, and their rows. `request` is from new_request(), with any of check_selection().
# Matrices are in the sampler's order.

# cells   A matrix: the cells to use.
# leads   A matrix: those before any anticipation, which only the contrast can estimate.
# bin     A matrix: each cell's bin, or NULL.
# asked   A matrix: the cells at the event times and in the cohorts that were asked for, whether or not usable.
# cohorts The onsets of those cohorts.
# bases   From contrast_bases(), where a contrast is needed.
# notes   What was left out.
new_window <- function(fit, request) {
  posterior <- fit$posterior
  status <- posterior$status
  check_window_request(fit, request)
  event <- status$event
  before <- !is.na(event) & event < 0
  leads <- before & event < -fit$data$anticipation
  events <- needed_events(request)
  asked <- if (is.null(events)) usual_cells(request, status, leads) else array(event %in% events, dim(event))
  bases <- if (request$estimator == "contrast" || any(asked & leads)) contrast_bases(posterior, request)
  usable <- status$estimable
  if (!is.null(bases)) {
    usable <- (request$estimator == "model" & usable) |
      (bases$compared & (leads | (request$estimator == "contrast" & (status$treated | before))))
  }
  notes <- NULL
  kept <- unique(status$onset)
  if (!is.null(events)) {
    present <- usable | serves_as_base(bases, event)
    notes <- check_events_present(fit, request, unique(event[usable]), unique(event[present]))
    if (isTRUE(request$balanced)) {
      kept <- balanced_cohorts(fit, events, present)
      notes <- c(notes, describe_balance(fit, events, setdiff(status$onset[rowSums(usable & asked) > 0], kept)))
      whole <- balanced_groups(status, events, present, kept)
      notes <- c(notes, describe_lapses(sum(status$onset %in% kept & !whole)))
      asked <- asked & whole
    }
  }
  bins <- request$events
  bin <- if (is.list(bins)) array(rep(seq_along(bins), lengths(bins))[match(event, unlist(bins))], dim(event))
  list(cells = usable & asked, leads = leads, bin = bin, asked = asked, cohorts = kept, bases = bases, notes = notes)
}

usual_cells <- function(request, status, leads) {
  if (!identical(request$by, "event") || isTRUE(request$cumulative)) {
    return(status$treated)
  }
  !is.na(status$event) & !(leads & isTRUE(request$total))
}

# A running sum starts at adoption, whichever of its rows are shown.
needed_events <- function(request) {
  events <- unlist(request$events, use.names = FALSE)
  if (isTRUE(request$cumulative) && !is.null(events)) seq(0, min(max(events), panel_limits$periods)) else events
}

serves_as_base <- function(bases, event) {
  Reduce(`|`, lapply(bases$bases, function(base) !is.na(base) & col(event) == base), FALSE)
}

check_window_request <- function(fit, request) {
  check_contrast_design(fit, request)
  events <- unlist(request$events)
  first <- -fit$data$anticipation
  if (isTRUE(request$balanced) && is.null(events)) {
    stop_formula("`balanced = TRUE` needs `events`: the times at which each cohort must be seen.", cohort_spans(fit))
  }
  check_summed_events(request, first)
  rows <- if (is.list(request$events)) request$events else if (!identical(request$by, "event")) list(events)
  for (times in Filter(function(times) any(times < first) && any(times >= first), rows)) {
    stop_formula(
      paste0("`events` would average leads with effects, over ", name_events(times), "."),
      paste0("Use `by = \"event\"` with single times, or bins that part at event ", first, ".")
    )
  }
}

# `first` is the first event that is not a lead.
check_summed_events <- function(request, first) {
  events <- unlist(request$events)
  by_event <- identical(request$by, "event")
  if (isTRUE(request$cumulative) && !by_event && !(identical(request$by, "period") && is.null(events))) {
    stop_formula(
      "`cumulative = TRUE` needs `by = \"event\"`, or `by = \"period\"` without `events`.",
      "For one sum over the treated cells of each row, use `total = TRUE`."
    )
  }
  summed <- intersect(c("cumulative", "total"), names(request))
  if (length(summed) > 0 && any(events < if (isTRUE(request$cumulative)) 0 else first)) {
    stop_argument(
      "events", paste0("from adoption on with `", summed[[1]], " = TRUE`"), unname(events[events < 0]),
      "See the rows before adoption in a call of their own."
    )
  }
}

check_contrast_design <- function(fit, request) {
  given <- intersect(c("reference", "controls"), names(request))
  if (length(given) > 0 && request$estimator == "model") {
    stop_formula(
      paste0(show_names(given[[1]]), " is for the contrast. The model predicts from every untreated cell."),
      if (is_binary(fit$data$treatment)) "Add `estimator = \"contrast\"`." else "A dose has no contrast: omit it."
    )
  }
  status <- fit$posterior$status
  if (!is.null(request$controls) && !any(status$untreated[is.na(status$onset), ])) {
    stop_data(
      "`controls = \"never\"` needs a group that is never treated, and every group here is treated in the end.",
      "Use `controls = \"not_yet\"`, which compares each cohort with those that adopt later."
    )
  }
  seen <- status$event[which(status$untreated & status$event < 0)]
  if (!all(request$reference %in% seen)) {
    stop_data(
      paste0("`reference` has ", name_events(setdiff(request$reference, seen)), ", when no group is seen untreated."),
      if (length(seen) > 0) paste0("Choose from ", name_events(seen), ".") else "No adopter has an untreated period."
    )
  }
}

# Refuses an empty window or bin, and notes the times that a window lacks. A reference is `present` but has no row.
check_events_present <- function(fit, request, usable, present) {
  bins <- if (is.list(request$events)) request$events else list(request$events)
  for (times in Filter(function(times) !any(times %in% usable), bins)) {
    others <- available_events(fit, request)
    stop_data(
      paste0("`events` has ", name_events(times), ", at which the ", request$estimator, " has no estimate."),
      if (length(others) > 0) paste0("It has estimates at ", name_events(others), "."),
      if (any(times %in% present)) "The leads are measured from that period, so it has no row."
    )
  }
  absent <- setdiff(needed_events(request), present)
  if (length(absent) > 0) {
    paste0("There is no estimate at ", name_events(absent), ", so these effects leave that out.")
  }
}

available_events <- function(fit, request) {
  status <- fit$posterior$status
  compared <- contrast_bases(fit$posterior, request)$compared
  cells <- if (request$estimator == "model") {
    status$estimable | (compared & status$event < -fit$data$anticipation)
  } else {
    compared & (status$treated | status$event < 0)
  }
  status$event[which(cells)]
}

# The onsets of the cohorts that have a `present` cell at each of `events`.
balanced_cohorts <- function(fit, events, present) {
  status <- fit$posterior$status
  times <- split(status$event[present], status$onset[row(present)[present]])
  kept <- as.integer(names(Filter(function(seen) all(events %in% seen), times)))
  if (length(kept) == 0) {
    stop_data(
      paste0("No cohort has an estimate at all of ", name_events(events), ", as `balanced = TRUE` requires."),
      cohort_spans(fit, present | status$untreated)
    )
  }
  kept
}

# The groups of those cohorts that have such a cell at each of `events` themselves.
balanced_groups <- function(status, events, present, cohorts) {
  whole <- status$onset %in% cohorts & rowSums(present & status$event %in% events) == length(unique(events))
  if (!any(whole)) {
    stop_data(
      paste0("No group has an estimate at all of ", name_events(events), ", as `balanced = TRUE` requires."),
      "Each lacks outcomes at some of those times. Choose fewer `events`."
    )
  }
  whole
}

describe_lapses <- function(count) {
  if (count > 0) paste0("For balance, they leave out ", count_of(count, "group"), " with missing cells at those times.")
}

cohort_spans <- function(fit, present = fit$posterior$status$estimable | fit$posterior$status$untreated) {
  status <- fit$posterior$status
  times <- split(status$event[present], status$onset[row(present)[present]])
  spans <- paste0(fit$data$cells$periods[as.integer(names(times))], " (", vapply(times, name_events, ""), ")")
  paste0("The cohorts are seen as follows: ", enumerate(spans, 8), ".")
}

describe_balance <- function(fit, events, left_out) {
  if (length(left_out) > 0) {
    paste0(
      "For balance over ", name_events(events), ", these effects leave out the groups first treated in ",
      enumerate(fit$data$cells$periods[sort(left_out)], 8, "or"), "."
    )
  }
}

# The posterior, with what cell_set_means() needs of the fit: which draws each table `kept`, and the draws of the
# `common` effects.
with_joint_draws <- function(fit) {
  common <- variables_of(fit, "common")
  posteriors <- Map(function(posterior, draws) {
    settings <- list(draws = dim(fit$draws)[[1]], chains = length(draws) / dim(fit$draws)[[1]])
    # A fit that an earlier release stored has none, and they follow from its length.
    settings$intervals <- posterior$intervals
    posterior$kept <- lapply(stats::setNames(nm = estimand_kinds), function(kind) {
      interval <- totals_table(kind, posterior$data, posterior$status, settings)$interval
      which(rep((seq_len(settings$draws) - 1) %% interval == 0, settings$chains))
    })
    posterior$common <- if (length(common) > 0) pooled_draws(fit, common)[draws, , drop = FALSE]
    posterior
  }, completed_posteriors(fit$posterior), draws_of_problems(fit))
  if (length(posteriors) == 1) posteriors[[1]] else replace(fit$posterior, "completed", list(posteriors))
}
