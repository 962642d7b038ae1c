# Averages of a panel's effects, with their draws, from a stored posterior.

# Those whose overall effect is among the draws.
estimand_scales <- function(data) {
  field_of(listed_estimands(data), "scale")
}

# `by` is one of `estimand_kinds`, a class for each group, or a matrix with a key for each cell that is wanted. Gives
# each row's `key`, number of `cells`, `members` and `estimate`, and `draws` with a column for each row. `design` may
# have the `reference`, `controls` and `total` of check_selection().
panel_estimand <- function(posterior, by = "overall", estimator = "model", average = "individuals",
                           scale = "difference", design = NULL) {
  estimand <- find_estimand(posterior$data, scale)
  check_fields("request", estimator == "model" || is_plain_difference(posterior$data, estimand))
  weight <- cell_weights(posterior$data, average)
  found <- if (!is.null(posterior$completed)) {
    pool_estimands(lapply(posterior$completed, panel_estimand, by, estimator, average, scale, design))
  } else if (estimator == "model") {
    model_estimand(posterior, by, average, weight, estimand, design)
  } else {
    contrast_estimand(posterior, by, weight, design)
  }
  if (estimand$compares == "ratio") replace(found, "estimate", list(ratio_estimates(found$draws, estimand))) else found
}

# Over imputations, which have the same rows.
pool_estimands <- function(found) {
  part <- function(name) lapply(found, `[[`, name)
  draws <- do.call(rbind, part("draws"))
  c(found[[1]][c("key", "cells", "members")], list(estimate = average_parts(part("estimate")), draws = draws))
}

# Periods of anticipation count only in an event study, or where they are asked for.
estimated_cells <- function(by, status) {
  status$estimable & (status$treated | reaches_back(by))
}

reaches_back <- function(by) {
  identical(by, "event") || is.matrix(by)
}

# The `key` of each row that has any of `cells`, and each cell's `row` (0 for none).
estimand_rows <- function(by, status, cells) {
  keys <- if (is.character(by)) {
    switch(by,
      overall = 1L,
      event = status$event,
      cohort = status$onset,
      period = col(cells),
      group = row(cells)
    )
  } else {
    as.integer(by)
  }
  keys <- replace(rep_len(keys, length(cells)), !cells, NA)
  key <- sort(unique(keys))
  list(key = key, row = match(keys, key, nomatch = 0))
}

row_totals <- function(values, row) {
  c(rowsum(as.double(values[row > 0]), row[row > 0]))
}

model_estimand <- function(posterior, by, average, weight, estimand, design) {
  cells <- estimated_cells(by, posterior$status)
  rows <- estimand_rows(by, posterior$status, cells)
  weights <- row_totals(weight, rows$row)
  means <- function(measure) {
    totals <- posterior$totals[[if (is.character(by)) by else "group"]][[measure]][[average]]
    if (!is.character(by)) {
      class <- match(by[rowSums(cells) > 0], rows$key)
      totals <- unname(t(rowsum(t(totals[, !is.na(class), drop = FALSE]), class[!is.na(class)])))
    }
    totals / rep(weights, each = nrow(totals))
  }
  if (is.matrix(by)) {
    # A total is of the doses that were given, as risks and rates always are.
    dosed <- isTRUE(design$total) && estimand$averages == "link" && !is_binary(posterior$data$treatment)
    means <- cell_set_means(posterior, rows$row, stored_rows(posterior$status), average, dosed)
  }
  found <- if (estimand$averages == "link") {
    list(draws = if (estimand$compares == "ratio") exp(means("effect")) else means("effect"))
  } else {
    compare_risks(posterior, means, rows$row, weight, estimand)
  }
  list(
    key = rows$key, cells = tabulate(rows$row, length(rows$key)), members = row_members(rows$row),
    estimate = if (is.null(found$estimate)) colMeans(found$draws) else found$estimate, draws = found$draws
  )
}

# Each cell's row in each of the tables that a fit stores.
stored_rows <- function(status) {
  lapply(stats::setNames(nm = estimand_kinds), function(by) estimand_rows(by, status, estimated_cells(by, status))$row)
}

compare_risks <- function(posterior, means, row, weight, estimand) {
  data <- posterior$data
  untreated <- means("untreated")
  if (data$effect == "flexible") {
    # The treated cells are outside the model, so a row's risk is known only from its own events.
    weights <- row_totals(weight, row)
    risk <- pmin(row_totals(weight * data$mean, row) / weights, family_of(data)$from_link(Inf))
    relative <- family_of(data)$likelihood$relative_variance(c(data$mean), c(0, risk)[row + 1])
    trials <- weights^2 / row_totals(relative * weight^2 / data$n, row)
    treated <- native_risks(family_of(data)$sampled_as, risk, trials, nrow(untreated), posterior$seed)
  } else {
    treated <- means("treated")
    risk <- colMeans(treated)
  }
  if (estimand$compares == "ratio") {
    return(list(draws = treated / untreated))
  }
  list(estimate = risk - colMeans(untreated), draws = treated - untreated)
}

contrast_estimand <- function(posterior, by, weight, design) {
  data <- posterior$data
  status <- posterior$status
  before <- !is.na(status$event) & status$event < 0
  known <- !is.na(posterior$cells$expected) & data$n > 0
  bases <- contrast_bases(posterior, design)
  rows <- estimand_rows(by, status, bases$compared & (status$treated | (before & reaches_back(by))))
  comparison <- list(
    onset = replace(status$onset, is.na(status$onset), 0),
    control_weight = bases$controls * rowSums(weight) / pmax(rowSums(data$n > 0), 1),
    untreated = status$untreated & known,
    row = rows$row, rows = length(rows$key), weight = weight
  )
  unit <- outcome_unit(data, posterior$units)
  working <- function(means) replace((means - posterior$units$centre) / unit, !known, 0)
  count <- contrast_draws(length(known), length(unique(status$onset)))
  found <- mean_over_references(bases, comparison, function(comparison) {
    alike_contrasts(
      posterior, replicate_noise(posterior, treated = TRUE), count,
      comparison = comparison, observed = c(working(data$mean), working(posterior$cells$expected)), working
    )
  })
  kept <- found$cells > 0
  members <- row_members(rows$row)[kept]
  read <- function(totals) matrix(totals, length(kept))[kept, , drop = FALSE] * unit / found$weights[kept]
  observed <- if (any(kept)) read(found$observed) else matrix(0, 0, 2)
  list(
    key = rows$key[kept], cells = lengths(members), members = members, estimate = observed[, 1] - observed[, 2],
    draws = if (any(kept)) t(observed[, 1] - read(found$replicated)) else matrix(0, count, 0)
  )
}

# Fewer where each is costly. A replicate costs as much as comparing 50 cohorts with their controls.
contrast_draws <- function(cells, cohorts) {
  round(min(max(5e7 / (cells * (1 + cohorts / 50)), 1000), 4000))
}
