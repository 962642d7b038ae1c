# What the contrast compares each cell with. A `design` has the `reference` and `controls` of check_selection().

# bases      For each reference, each group's period, or NA where it was not seen untreated then.
# controls   For each group, whether it may be a control.
# usable     For each reference, a matrix: whether the cell has that base, and a control in both periods.
# count      A matrix: how many references are usable. A cell is compared with the mean of those.
# compared   A matrix: whether the cell has any but itself.
# since      A matrix: the time from the cell's references to it, in units of the usual gap between periods.
contrast_bases <- function(posterior, design = NULL) {
  status <- posterior$status
  known <- !is.na(posterior$cells$expected) & posterior$data$n > 0
  earlier <- status$untreated & !is.na(status$event) & status$event < 0
  bases <- if (is.null(design$reference)) {
    list(last_true(earlier))
  } else {
    lapply(design$reference, function(event) last_true(earlier & known & status$event == event))
  }
  controls <- is.null(design$controls) | is.na(status$onset)
  usable <- lapply(bases, function(base) known & has_control(status$untreated & known & controls, status$onset, base))
  over_references <- function(value) {
    Reduce(`+`, Map(function(base, cells) ifelse(cells, value(base), 0), bases, usable))
  }
  count <- over_references(function(base) 1)
  time <- as.double(posterior$data$time) / stats::median(diff(as.double(posterior$data$time)))
  list(
    bases = bases, controls = controls, usable = usable, count = count,
    compared = over_references(function(base) col(known) != base) > 0,
    since = over_references(function(base) outer(-time[base], time, "+")) / count
  )
}

# For each cell, whether a group of another cohort is among the `controls` both then and in its group's `base`.
has_control <- function(controls, onset, base) {
  pairs <- crossprod(controls)
  found <- array(FALSE, dim(controls))
  for (groups in split(seq_along(base), list(onset, base), drop = TRUE)) {
    period <- base[[groups[[1]]]]
    own <- controls[onset %in% onset[[groups[[1]]]] & controls[, period], , drop = FALSE]
    found[groups, ] <- rep(pairs[period, ] > colSums(own), each = length(groups))
  }
  found
}

# The mean of the contrasts with each of the `bases`. `contrast(comparison)` gives the weighted totals for one.
mean_over_references <- function(bases, comparison, contrast) {
  totals <- Map(function(base, usable) {
    comparison$base <- replace(base, is.na(base), 0)
    comparison$weight <- comparison$weight / pmax(bases$count, 1)
    found <- contrast(comparison)
    # A reference's contrast with itself is zero, and still counts in the mean.
    own <- which(usable & col(usable) == base & comparison$row > 0)
    rows <- factor(comparison$row[own], seq_len(comparison$rows))
    found$weights <- found$weights + as.double(tapply(comparison$weight[own], rows, sum, default = 0))
    found
  }, bases$bases, bases$usable)
  Reduce(function(sum, found) Map(`+`, sum, found), totals)
}
