# The rows of a panel's table of effects, estimated: the leads by the contrast, and the rest as was asked.

# `by` is as in panel_estimand(), and `window` is from new_window().
# parts      The `parts` of new_effects().
# key, bin   For each row, its event, onset, period, group (as in `fit$data`) or class; and its bin, or NULL.
# groups     For each row, how many groups it has; or NULL where that goes without saying.
# cells      The positions of all the cells that were used.
# has_leads, check  Whether there are leads, and in an event study their check_of_leads().
window_rows <- function(fit, request, by, window) {
  is_cumulative <- isTRUE(request$cumulative)
  keys <- cell_keys(fit, by, window$cells, if (!is_cumulative) window$bin)
  used <- !is.na(keys$cell)
  if (!any(used & (fit$posterior$status$treated | !is.null(request$events)))) {
    stop_no_rows(request)
  }
  found <- estimate_keys(fit, request, keys$cell, window$leads)
  check <- if (!is.null(found$leads) && identical(by, "event")) check_window_leads(fit, request, found$leads, window)
  parts <- Map(on_requested_scale, found, names(found) == "leads", list(fit), list(request))
  if (is_cumulative) {
    parts <- list(running_sums(parts[[1]], keys$key, request$events, draws_own_risks(fit$data, request)))
    keys$bin <- if (is.list(request$events)) match(keys$key, keys$key[parts[[1]]$key])
  }
  field <- function(name) do.call(c, lapply(unname(parts), `[[`, name))
  is_counted <- !identical(by, "group") && !(identical(by, "overall") && is.null(request$events))
  list(
    parts = unname(parts), key = keys$key[field("key")], bin = keys$bin[field("key")], cells = which(used),
    groups = if (is_counted) member_groups(field("members"), nrow(used)), has_leads = !is.null(found$leads),
    check = check
  )
}

# The row of each `cell` (NA unless it is among `cells`), and each row's `key` and `bin`. Rows go by bin, then by key.
cell_keys <- function(fit, by, cells, bin) {
  if (identical(by, "group")) {
    by <- order(fit$position)
  }
  rows <- estimand_rows(if (identical(by, "event") && !is.null(bin)) "overall" else by, fit$posterior$status, cells)
  count <- length(rows$key)
  both <- replace(rows$row + if (is.null(bin)) 0 else (bin - 1) * count, rows$row == 0, NA)
  found <- sort(unique(c(both)))
  list(
    cell = array(match(both, found), dim(cells)), key = rows$key[(found - 1) %% count + 1],
    bin = if (!is.null(bin)) (found - 1) %/% count + 1
  )
}

stop_no_rows <- function(request) {
  if (is.character(request$by) || request$estimator == "contrast") {
    stop_data(
      "No contrast can be formed: no treated cell has an untreated period to measure from and a control in both.",
      "Use `estimator = \"model\"`."
    )
  }
  stop_data("Every treated group lacks a value of `by`.", "Supply the values in `group_data`, or choose another `by`.")
}

# Results of panel_estimand() for the `leads` and the `effects`, where there are any. Contrasts are differences so far.
estimate_keys <- function(fit, request, keys, is_lead) {
  estimate <- function(cells, estimator) {
    if (any(cells & !is.na(keys))) {
      posterior <- if (estimator == "model") with_joint_draws(fit) else fit$posterior
      scale <- if (estimator == "model") request$estimand$scale else "difference"
      panel_estimand(posterior, replace(keys, !cells, NA), estimator, request$average, scale, request)
    }
  }
  parts <- if (request$estimator == "model") {
    list(leads = estimate(is_lead, "contrast"), effects = estimate(!is_lead, "model"))
  } else {
    found <- estimate(!is.na(keys), "contrast")
    leads <- found$key %in% keys[is_lead]
    list(leads = take_estimates(found, leads), effects = take_estimates(found, !leads))
  }
  Filter(function(part) length(part$key) > 0, parts)
}

# Some rows of a result of panel_estimand().
take_estimates <- function(found, rows) {
  c(lapply(found[c("key", "cells", "members", "estimate")], `[`, rows), list(draws = found$draws[, rows, drop = FALSE]))
}

on_requested_scale <- function(found, is_leads, fit, request) {
  if (is_leads || request$estimator == "contrast") {
    found <- contrast_on_scale(found, fit$posterior, request$average, request$estimand, mean_dose(fit, request))
  }
  if (!isTRUE(request$total)) {
    return(found)
  }
  mass <- average_parts(lapply(completed_posteriors(fit$posterior), function(one) mass_of(one$data)))
  scale_estimates(found, mass_unit(fit$data) * member_totals(mass, found$members))
}

# The effects of a dose on the link's scale are for one unit of it, so its leads must be too.
mean_dose <- function(fit, request) {
  data <- fit$data
  if (request$estimand$averages == "mean") {
    return(1)
  }
  status <- fitted_status(fit)
  weights <- cell_weights(data$cells, request$average) * (status$treated & status$estimable)
  stats::weighted.mean(abs(data$treatment), weights) * if (sum(data$treatment * weights) < 0) -1 else 1
}

check_window_leads <- function(fit, request, leads, window) {
  posterior <- fit$posterior
  weight <- cell_weights(posterior$data, request$average)
  horizon <- if (request$estimator == "model") {
    mean_horizon(fit, request$average, "model")
  } else {
    member_means(window$bases$since, list(which(window$bases$compared & posterior$status$treated)), weight)
  }
  leads <- contrast_near_zero(leads, posterior, request$average, request$estimand, mean_dose(fit, request))
  check_of_leads(leads, member_means(window$bases$since, leads$members, weight), request$level, horizon)
}

draws_own_risks <- function(data, request) {
  request$estimator == "model" && data$effect == "flexible" && request$estimand$averages == "mean"
}

# Each row becomes the sum up to it. `times` are the rows' events. Of the sums, those at `events` are kept, or for bins
# the last in each.
running_sums <- function(found, times, events, own_risks) {
  count <- length(found$key)
  sums <- found$draws
  for (row in seq_len(count)[-1]) {
    sums[, row] <- sums[, row - 1] + sums[, row]
  }
  found$estimate <- cumsum(found$estimate)
  # The prior of a flexible risk gives each row's draws half an event more than was seen, which must not pile up.
  excess <- (colMeans(sums) - found$estimate) * (1 - 1 / seq_len(count)) * own_risks
  found$draws <- sums - rep(excess, each = nrow(sums))
  last_in <- function(bin) max(which(times %in% bin))
  shown <- if (is.list(events)) unname(vapply(events, last_in, 1L)) else is.null(events) | times %in% events
  take_estimates(found, shown)
}
