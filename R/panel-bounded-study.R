# A panel's event study, and the effects that were asked for, each with its bounds from panel-bounds.R.

# targets, events  The bounds of each effect that was asked for, and of the effect at each of the event `times`.
# horizon          Each target's time since the reference.
# leads            From nearest_leads().
# departure, unit  What `M` is to be set beside, and a plausible size for it.
# about            From describe_effects().
bounded_study <- function(fit, request, restriction, most) {
  contrasts <- contrast_study(fit, request, most)
  leads <- contrasts$leads
  if (restriction == "smooth") {
    # With uneven periods and several cohorts, an earlier lead need not be further back.
    ordered <- leads$since < rev(cummin(rev(c(leads$since[-1], 0))))
    slopes <- lead_slopes(c(take_estimates(leads, ordered), list(since = leads$since[ordered])))
    changes <- abs(diff(slopes$observed)) / ((slopes$gaps[-1] + utils::head(slopes$gaps, -1)) / 2)
    departure <- if (length(changes) > 0) max(changes) else NA_real_
    unit <- signif(max(if (is.na(departure)) stats::sd(slopes$draws) else departure, .Machine$double.xmin), 1)
  } else {
    slopes <- lead_slopes(leads, min(diff(fit$data$time)) / stats::median(diff(fit$data$time)))
    departure <- max(abs(slopes$observed))
    unit <- 1
  }
  bound <- function(targets) {
    lapply(targets, if (restriction == "smooth") smooth_bounds else relative_bounds, slopes, request$level)
  }
  main <- contrasts
  bounds <- lapply(contrasts[c("targets", "events")], bound)
  if (request$estimator == "model") {
    main <- model_study(fit, request, contrasts$times)
    bounds <- Map(Map, list(joined_bounds), lapply(main[c("targets", "events")], bound), bounds)
  }
  list(
    targets = bounds[[1]], events = bounds[[2]], times = contrasts$times, leads = leads, departure = departure,
    unit = unit, horizon = vapply(main$targets, `[[`, 0, "since"), std.error = stats::sd(main$targets[[1]]$draws),
    about = main$about
  )
}

# The contrast's `targets` and `events` as panel-bounds.R takes them, and its `leads`. All have joint draws.
contrast_study <- function(fit, request, most) {
  request$estimator <- "contrast"
  status <- fit$posterior$status
  window <- new_window(fit, request)
  cells <- window$bases$compared & (status$treated | window$leads) & status$onset %in% window$cohorts
  keys <- replace(status$event, !cells, NA)
  found <- panel_estimand(fit$posterior, keys, "contrast", request$average, design = request)
  weight <- cell_weights(fit$posterior$data, request$average)
  leads <- nearest_leads(found, most, window$bases$since, weight)
  effects <- take_estimates(found, found$key >= 0)
  if (length(effects$key) == 0) {
    stop_no_rows(request)
  }
  mean_at <- function(events) {
    rows <- take_estimates(effects, effects$key %in% events)
    shares <- proportions(member_totals(weight, rows$members))
    new_target(sum(shares * rows$estimate), rows$draws %*% shares, unlist(rows$members), window$bases$since, weight)
  }
  windows <- if (is.null(request$events)) effects$key else request$events
  list(
    targets = lapply(if (is.list(windows)) windows else list(windows), mean_at), events = lapply(effects$key, mean_at),
    times = effects$key, leads = leads,
    about = describe_effects(fit, request, list(cells = which(window$cells), has_leads = TRUE), window)
  )
}

# The model's `targets`, and its `events` at these `times`.
model_study <- function(fit, request, times) {
  window <- new_window(fit, request)
  status <- fit$posterior$status
  weight <- cell_weights(fit$posterior$data, request$average)
  since <- take_rows(drift_times(fit)$since, order(fit$position))
  targets <- function(keys) {
    found <- panel_estimand(with_joint_draws(fit), keys, "model", request$average)
    Map(new_target, found$estimate, columns_of(found$draws), found$members, list(since), list(weight))
  }
  shown <- status$treated & status$event %in% times & status$onset %in% window$cohorts
  list(
    targets = stats::setNames(targets(cell_keys(fit, "overall", window$cells, window$bin)$cell), names(request$events)),
    events = targets(replace(status$event, !shown, NA)),
    about = describe_effects(fit, request, list(cells = which(window$cells), has_leads = TRUE), window)
  )
}

new_target <- function(estimate, draws, cells, since, weight) {
  mean_of <- function(values) stats::weighted.mean(values[cells], weight[cells])
  list(estimate = estimate, draws = c(draws), since = mean_of(since), since_squared = mean_of(since^2))
}

nearest_leads <- function(found, most, since, weight) {
  if (!any(found$key < 0)) {
    stop_data(
      "There are no leads by which to judge parallel trends: no treated group has two untreated periods to compare.",
      "Add earlier periods, or lower `anticipation`."
    )
  }
  leads <- take_estimates(found, utils::tail(which(found$key < 0), most))
  c(leads, list(since = member_means(since, leads$members, weight)))
}
